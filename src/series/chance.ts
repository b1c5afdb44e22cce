// A number in a name may be the day of the file's writing by chance. It is a day only if it follows the days.
import { gapsOf, median } from '../common/numbers.js';
import { DAY } from '../common/time.js';
import { PRECISION } from '../template/order.js';
import type { NamePattern } from './name-pattern.js';
import { inferPlainShape } from './names/infer.js';

/** For `db-13`. Without a year and a month to agree as well, only a run of nights shows that it is not `page-13`. */
const MIN_NIGHTS = 5;
/** Where the names could also be those of a monthly job, as `2026/12/vm-01` could. */
const MIN_DAYS = 3;
/** In days. Files that are this far apart are a monthly job's, whose number was the day by chance. */
const SHORTEST_MONTH = 28;

/** Whether the form rests on a scattered date that its files do not bear out. */
export function hasDayByChance({ sample, files, count, newest }: NamePattern): boolean {
  if (sample.scattered === undefined) return false;
  const days = [...new Set(files.map(({ mtime }) => Math.floor(mtime / DAY)))];
  const usualGap = median(gapsOf(days)) ?? Infinity;
  if (sample.scattered === 'day alone') return days.length < MIN_NIGHTS || usualGap > 1;

  const plain = inferPlainShape(newest.relative, newest.mtime);
  const hasOtherInterpretation = plain !== undefined && plain.precision !== PRECISION.year;
  // Files that the form has only counted cannot be read anew.
  if (!hasOtherInterpretation || files.length < count) return false;
  return days.length < MIN_DAYS || usualGap >= SHORTEST_MONTH;
}
