// Decides whether a job's exports have become much smaller. This file does no I/O.
import { median } from '../common/numbers.js';
import { DAY } from '../common/time.js';
import { formatDuration, formatSize } from '../common/units.js';

export interface Sized {
  ms: number;
  size: number;
  /** Whether the export is in a bundle. Its `size` is then not the size of the export itself. */
  isBundled?: boolean;
}

/** The usual size is the median of this many earlier exports, so that one or two odd exports do not change it. */
const SIZES_FOR_MEDIAN = 5;
/** An export under this share of the usual size raises an alarm, as when a dump has lost its largest table. */
const SHRUNK_SHARE = 0.5;
/** A drop to under this share of the usual size is called a fall. It happens when a job saves an error page. */
const FALL_SHARE = 0.1;
/** How long a fall raises an alarm. Without this, a saved error page would become the usual size in three nights. */
const FALL_ALARM_DURATION = 30 * DAY;

/**
 * Returns the reason to show if the exports have shrunk, or undefined if not. `exports` must be sorted oldest first.
 */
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

/** Returns the exports that `whyShrunk` needs in order to see the shrinking, or an empty list if there is none. */
export function evidenceOfShrinking<Export extends Sized>(exports: Export[], now: number): Export[] {
  if (whyShrunk(exports, now) === undefined) return [];
  const firstSmall = findFall(exports, now)?.index ?? exports.length - 1;
  return exports.slice(Math.max(0, firstSmall - SIZES_FOR_MEDIAN));
}

/** Finds a recent fall after which no export has reached half of the earlier size again. */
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
