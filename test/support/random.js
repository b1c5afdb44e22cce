/** Returns a generator of random numbers in [0, 1). The same seed gives the same numbers. */
export function seededRandom(seed) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}
