// Decides which exports stay, and why. It touches nothing.
import { DAY, HOUR } from '../common/time.js';
import type { FoundExport } from '../history/exports.js';
import { PRECISION } from '../template/order.js';
import { wallClock } from '../template/strftime.js';
import { ruleName, type CountRule, type Policy, type Window } from './policy.js';
import { windowStart } from './window.js';

/** The exports that stay, each with its reasons. All others go. */
export type Kept = Map<FoundExport, string[]>;

interface Period {
  precision: number;
  /** The same number for all exports of one period. */
  periodOf(wall: Date, index: number, offset: number): number;
}

export const PERIODS: Record<CountRule, Period> = {
  keepLast: { precision: PRECISION.year, periodOf: (_, index) => index },
  keepHourly: {
    precision: PRECISION.hour,
    // Taking the offset off again makes two hours of the one that repeats when the clocks go back.
    periodOf: (wall, _, offset) => Math.floor(wall.getTime() / HOUR) * 60 - offset,
  },
  keepDaily: { precision: PRECISION.day, periodOf: (wall) => Math.floor(wall.getTime() / DAY) },
  keepWeekly: {
    precision: PRECISION.week,
    // ISO weeks run from Monday, and 1970 began on a Thursday.
    periodOf: (wall) => Math.floor((wall.getTime() / DAY + 3) / 7),
  },
  keepMonthly: {
    precision: PRECISION.month,
    periodOf: (wall) => wall.getUTCFullYear() * 12 + wall.getUTCMonth(),
  },
  keepYearly: { precision: PRECISION.year, periodOf: (wall) => wall.getUTCFullYear() },
};

/** The exports come oldest first. `current` is the path that this run wrote or found unchanged. */
export function decideRetention(exports: readonly FoundExport[], { counts, window }: Policy, current?: string): Kept {
  const kept: Kept = new Map();
  for (const found of exports) {
    if (found.future) keep(kept, found, 'dated in the future');
    else if (found.linked) keep(kept, found, 'behind a symlink');
    else if (found.path === current) keep(kept, found, 'current');
  }
  const ranked = rankExports(exports, current);
  for (const [rule, count] of counts) {
    for (const found of newestOfPeriods(ranked, PERIODS[rule], count)) keep(kept, found, ruleName(rule));
  }
  for (const found of window ? withinWindow(ranked, window) : []) keep(kept, found, 'keep-within');
  return kept;
}

export function keep(kept: Kept, found: FoundExport, reason: string): void {
  kept.set(found, [...(kept.get(found) ?? []), reason]);
}

/** The exports that the rules apply to, newest first. Whatever the mtimes say, the current one is last of its slot. */
export function rankExports<Export extends FoundExport>(exports: readonly Export[], current?: string): Export[] {
  const ranked = exports.filter(({ future, linked }) => !future && !linked).reverse();
  return ranked.sort((a, b) => b.slot - a.slot || Number(b.path === current) - Number(a.path === current));
}

function newestOfPeriods(ranked: FoundExport[], rule: Period, count: number): FoundExport[] {
  const newest = new Map<number, FoundExport>();
  for (const [index, found] of ranked.entries()) {
    if (newest.size >= count) break;
    const period = rule.periodOf(wallClock(found), index, found.offset);
    if (!newest.has(period)) newest.set(period, found);
  }
  return [...newest.values()];
}

/** Like is compared with like: two times of writing where both are known, and otherwise the times in the names. */
function withinWindow(ranked: FoundExport[], window: Window): FoundExport[] {
  const [newest] = ranked;
  if (!newest) return [];
  const byWriting = windowStart(newest, window);
  const byName = windowStart({ ms: newest.named, offset: newest.offset }, window);
  return ranked.filter((found) => (found.exact && newest.exact ? found.ms > byWriting : found.named > byName));
}
