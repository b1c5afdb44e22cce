// Chooses the zstd window for a bundle, which is how far back zstd can refer to earlier data. A window's size is a
// power of two, and its "log" is the exponent.
import { LARGEST_WINDOW_LOG } from '../formats/zstd/window.js';

/** 128 MiB, the largest window that `zstd -d` accepts without `--long`. */
export const ZSTD_DEFAULT_LIMIT = 27;
/** 8 MiB. This needs little memory, and makes a bundle of small exports a tenth smaller than zstd's default 2 MiB. */
const MIN_WINDOW_LOG = 23;
/** A bundle is several times as large with a window that barely spans two exports as with one that spans a dozen. */
const EXPORTS_PER_WINDOW = 12;

/** Returns the window's exponent. `sizes` are the uncompressed sizes of the exports. */
export function chooseWindowLog(sizes: number[], largestLog = LARGEST_WINDOW_LOG): number {
  // Use the second largest size, because one export that is far larger than the rest has nothing to share with them.
  const [, typical = 0] = sizes.toSorted((a, b) => b - a);
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const wanted = Math.min(logOf(Math.min(EXPORTS_PER_WINDOW * typical, total)), ZSTD_DEFAULT_LIMIT);
  const needed = logOf(2 * typical);
  return Math.min(Math.max(MIN_WINDOW_LOG, wanted, needed), largestLog);
}

function logOf(size: number): number {
  return Math.ceil(Math.log2(size));
}
