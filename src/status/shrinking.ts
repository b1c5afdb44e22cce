// Whether a job's exports have become much smaller. It touches nothing.
import { median } from '../common/numbers.js';
import { DAY } from '../common/time.js';
import { formatDuration, formatSize } from '../common/units.js';

export interface Sized {
  ms: number;
  size: number;
  /** Its size then says nothing of the export. */
  isBundled?: boolean;
}

/** How many sizes say what is usual. */
const SIZES_FOR_MEDIAN = 5;
/** An export under this share of the usual size is an alarm, as when a dump has lost its largest table. */
const SHRUNK_SHARE = 0.5;
/** Under this share it is a fall, as when an error page is saved. A fall must not become the usual size in three nights. */
const FALL_SHARE = 0.1;
const FALL_ALARM_DURATION = 30 * DAY;

/** The exports come oldest first. Undefined if they have not shrunk. */
export function whyShrunk(exports: Sized[], now: number): string | undefined {
  const newest = exports.at(-1)?.size ?? 0;
  const remedy = 'Look at what the command prints';
  const fall = findFall(exports, now);
  if (fall) {
    const before = `${formatSize(fall.usual)} was usual until ${formatDuration(Math.max(0, now - fall.ms))} ago`;
    return `the newest export is ${formatSize(newest)}, where ${before}. ${remedy}. If that is right, this clears in ${formatDuration(fall.ms + FALL_ALARM_DURATION - now)}`;
  }
  const usual = usualBefore(exports, exports.length - 1);
  if (newest >= SHRUNK_SHARE * usual) return undefined;
  return `the newest export is ${formatSize(newest)}, where ${formatSize(usual)} is usual. ${remedy}`;
}

/** The exports that show that they have shrunk, if they have. */
export function evidenceOfShrinking<Export extends Sized>(exports: Export[], now: number): Export[] {
  if (whyShrunk(exports, now) === undefined) return [];
  const firstSmall = findFall(exports, now)?.index ?? exports.length - 1;
  return exports.slice(Math.max(0, firstSmall - SIZES_FOR_MEDIAN));
}

/** A recent fall to under a tenth, after which no export has been of half the size again. */
function findFall(exports: Sized[], now: number): { index: number; ms: number; usual: number } | undefined {
  let largestSince = 0;
  for (let index = exports.length - 1; index > 0; index--) {
    const { ms, size } = exports[index] as Sized;
    if (now - ms >= FALL_ALARM_DURATION) break;
    largestSince = Math.max(largestSince, size);
    const sizeBefore = (exports[index - 1] as Sized).size;
    if (size >= sizeBefore) continue;
    const usual = usualBefore(exports, index);
    const isFall = size / usual < FALL_SHARE && sizeBefore / usual >= FALL_SHARE;
    if (isFall && largestSince < SHRUNK_SHARE * usual) return { index, ms, usual };
  }
  return undefined;
}

function usualBefore(exports: Sized[], index: number): number {
  return median(exports.slice(Math.max(0, index - SIZES_FOR_MEDIAN), index).map(({ size }) => size)) ?? 0;
}
