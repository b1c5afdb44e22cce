// How far back zstd looks in a bundle. Each size is a power of two, and is given by its exponent.
import { LARGEST_WINDOW_LOG } from '../formats/zstd/window.js';

/** 128 MiB, the most that `zstd -d` takes without being asked. */
export const USUAL_LIMIT = 27;
/** 8 MiB cost little memory, and with small exports they save a tenth over the usual 2. */
const SMALLEST = 23;
/** A window that only just spans two exports leaves several times as much as one that spans a dozen. */
const SPAN = 12;

/** The sizes are those of the exports, decoded. */
export function chooseWindowLog(sizes: number[], largestLog = LARGEST_WINDOW_LOG): number {
  // One export that is far larger than the rest has nothing to share with them.
  const [, typical = 0] = sizes.toSorted((a, b) => b - a);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const wanted = Math.min(logOf(Math.min(SPAN * typical, total)), USUAL_LIMIT);
  const needed = logOf(2 * typical);
  return Math.min(Math.max(SMALLEST, wanted, needed), largestLog);
}

function logOf(size: number): number {
  return Math.ceil(Math.log2(size));
}
