// The window of --keep-within: the period before the newest export in which every export is kept.
import { median } from '../common/numbers.js';
import { DAY } from '../common/time.js';
import { formatDuration } from '../common/units.js';
import type { FoundExport } from '../history/exports.js';
import { wallClock, type Moment } from '../template/strftime.js';
import type { Window } from './policy.js';

const BARE_M = /(?<=[\d.]\s*)m(?![a-z])/i;
const M_AMONG_DATE_UNITS = /(y|mo)[a-z]*[\s\d.]+m(?![a-z])|\dm[\s\d.]+[dhwy]/i;

/** Returns the start of the window that ends at `end`. One month before March 31 is the last day of February. */
export function windowStart(end: Moment, { months, ms }: Window): number {
  const wall = wallClock(end);
  const year = wall.getUTCFullYear();
  const month = wall.getUTCMonth();
  const day = wall.getUTCDate();
  const daysInMonth = new Date(Date.UTC(year, month - months + 1, 0)).getUTCDate();
  const earlierDay = Date.UTC(year, month - months, Math.min(day, daysInMonth));
  // If the months go beyond the range of a Date, the window begins before every export.
  if (Number.isNaN(earlierDay)) return -Infinity;
  return end.ms - (Date.UTC(year, month, day) - earlierDay) - ms;
}

/** A duration whose unit may be a mistake. In restic and borg `6m` is six months, and here it is six minutes. */
export interface UnclearUnit {
  /** How arctee reads it, such as `6m counts m as minutes`. */
  reading: string;
  /** Advice on how to write the duration unambiguously. */
  choice: string;
  /** Whether the m is in the position of months, next to other date units, as in `1y6m`. */
  isAmongDateUnits: boolean;
}

export function findUnclearUnit(spelled: string): UnclearUnit | undefined {
  const typed = spelled.trim();
  if (/^[\d.]+$/.test(typed)) {
    const choice = `write ${typed}d for days, ${typed}mo for months or ${typed}s for seconds`;
    return { reading: `${typed} counts seconds`, choice, isAmongDateUnits: false };
  }
  if (!BARE_M.test(typed)) return undefined;
  return {
    reading: `${typed} counts m as minutes`,
    choice: `write ${typed.replace(BARE_M, 'mo')} for months or ${typed.replace(BARE_M, 'min')} for minutes`,
    isAmongDateUnits: M_AMONG_DATE_UNITS.test(typed),
  };
}

/** Returns the median time between the exports. `ranked` must be sorted newest first. */
export function medianGapOf(ranked: FoundExport[]): number | undefined {
  return median(ranked.slice(1).map((found, index) => (ranked[index] as FoundExport).ms - found.ms));
}

/**
 * Returns a message if the window's unit is probably a mistake. That is so if an `m` is in the position of months, or
 * if the unit is unclear and the window is shorter than `usualGap`. `things` names what is kept, for the message.
 */
export function whyWindowIsUnsafe(window: Window, usualGap: number | undefined, things: string): string | undefined {
  const unclear = findUnclearUnit(window.spelled ?? '');
  if (!unclear) return undefined;
  const { reading, choice } = unclear;
  if (unclear.isAmongDateUnits) return `--keep-within ${reading}, but months are more likely in that place: ${choice}`;
  const length = window.months * 30 * DAY + window.ms;
  if (usualGap === undefined || length === 0 || length >= usualGap) return undefined;
  const gap = `the usual ${formatDuration(usualGap)} between the ${things}`;
  return `--keep-within ${reading}, and so is shorter than ${gap}: ${choice}`;
}
