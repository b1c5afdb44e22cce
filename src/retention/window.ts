// The window of --keep-within.
import { median } from '../common/numbers.js';
import { DAY } from '../common/time.js';
import { formatDuration } from '../common/units.js';
import type { Found } from '../history/exports.js';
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

/** In restic and borg `6m` is six months, and here six minutes. Says so if the exports suggest the mistake. */
export function doubtWindow({ months, ms, spelled = '' }: Window, ranked: Found[]): string | undefined {
  const typed = spelled.trim();
  const hasNoUnit = /^[\d.]+$/.test(typed);
  if (!hasNoUnit && !BARE_M.test(typed)) return undefined;
  const choice = hasNoUnit
    ? `write ${typed}d for days, ${typed}mo for months or ${typed}s for seconds`
    : `write ${typed.replace(BARE_M, 'mo')} for months or ${typed.replace(BARE_M, 'min')} for minutes`;
  const meaning = `--keep-within ${typed} counts ${hasNoUnit ? 'seconds' : 'm as minutes'}`;
  if (M_AMONG_DATE_UNITS.test(typed)) return `${meaning}, but stands where months would: ${choice}`;
  const gaps = ranked.slice(1).map((found, index) => (ranked[index] as Found).ms - found.ms);
  const usualGap = median(gaps);
  const length = months * 30 * DAY + ms;
  if (usualGap === undefined || length === 0 || length >= usualGap) return undefined;
  return `${meaning}, and so is shorter than the usual ${formatDuration(usualGap)} between the exports: ${choice}`;
}
