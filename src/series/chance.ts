// A number in a name may equal the day of the file's mtime by chance. The number counts as a day only if it agrees with
// the mtimes of several files.
import { gapsOf, median } from '../common/numbers.js';
import { DAY } from '../common/time.js';
import { PRECISION } from '../template/order.js';
import type { NamePattern } from './name-pattern.js';
import { inferPlainShape } from './names/infer.js';

/** `db-13` has no year or month to confirm its day. Only this many nights in a row distinguish it from `page-13`. */
const MIN_NIGHTS = 5;
/** The number of different days needed if the names also fit a monthly job, as `2026/12/vm-01` does. */
const MIN_DAYS = 3;
/** In days. Files this far apart come from a monthly job, such as `2026/12/vm-12` that happens to run on the 12th. */
const SHORTEST_MONTH = 28;

/** Whether the pattern is based on a scattered date that its files do not confirm. */
export function hasDayByChance({ sample, files, count, newest }: NamePattern): boolean {
  if (sample.scattered === undefined) return false;
  const days = [...new Set(files.map(({ mtime }) => Math.floor(mtime / DAY)))];
  const usualGap = median(gapsOf(days)) ?? Infinity;
  if (sample.scattered === 'day alone') return days.length < MIN_NIGHTS || usualGap > 1;

  const plain = inferPlainShape(newest.relative, newest.mtime);
  const hasOtherInterpretation = plain !== undefined && plain.precision !== PRECISION.year;
  // If the pattern has dropped its older files, their paths are unknown, so they cannot be grouped again.
  if (!hasOtherInterpretation || files.length < count) return false;
  return days.length < MIN_DAYS || usualGap >= SHORTEST_MONTH;
}
