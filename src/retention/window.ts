// The window of --keep-within.
import { median } from '../common/numbers.js';
import { DAY } from '../common/time.js';
import { formatDuration } from '../common/units.js';
import type { FoundExport } from '../history/exports.js';
import { wallClock, type Moment } from '../template/strftime.js';
import type { Window } from './policy.js';

const BARE_M = /(?<=[\d.]\s*)m(?![a-z])/i;
const M_AMONG_DATE_UNITS = /(y|mo)[a-z]*[\s\d.]+m(?![a-z])|\dm[\s\d.]+[dhwy]/i;

/** The instant at which the window that ends at `end` begins. A month before March 31 is the end of February. */
export function windowStart(end: Moment, { months, ms }: Window): number {
  const wall = wallClock(end);
  const year = wall.getUTCFullYear();
  const month = wall.getUTCMonth();
  const day = wall.getUTCDate();
  const daysInMonth = new Date(Date.UTC(year, month - months + 1, 0)).getUTCDate();
  const earlierDay = Date.UTC(year, month - months, Math.min(day, daysInMonth));
  // More months than a Date can count reach back before every export.
  if (Number.isNaN(earlierDay)) return -Infinity;
  return end.ms - (Date.UTC(year, month, day) - earlierDay) - ms;
}

/** A duration whose unit may be a mistake. In restic and borg `6m` is six months, and here it is six minutes. */
export interface UnclearUnit {
  /** How arctee reads it, such as `6m counts m as minutes`. */
  reading: string;
  /** The spellings that leave no doubt. */
  choice: string;
  /** Whether the m stands among longer units, as in `1y6m`. */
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

/** The median time between the exports, which come newest first. */
export function usualGapOf(ranked: FoundExport[]): number | undefined {
  return median(ranked.slice(1).map((found, index) => (ranked[index] as FoundExport).ms - found.ms));
}

/** Says that the window's unit is likely a mistake, if it is shorter than the usual gap between the `things` to keep. */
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
