// Decides which exports the --keep rules keep, and why. This file does no I/O.
import { DAY, HOUR } from '../common/time.js';
import type { FoundExport } from '../history/exports.js';
import { PRECISION } from '../template/order.js';
import { wallClock } from '../template/strftime.js';
import { ruleName, type CountRule, type Policy, type Window } from './policy.js';
import { windowStart } from './window.js';

/** The exports to keep, each with its reasons. All other exports are deleted. */
export type Kept = Map<FoundExport, string[]>;

interface Period {
  precision: number;
  /** Returns a number that is the same for all exports of one period. */
  periodOf(wall: Date, index: number, offset: number): number;
}

export const PERIODS: Record<CountRule, Period> = {
  keepLast: { precision: PRECISION.year, periodOf: (_, index) => index },
  keepHourly: {
    precision: PRECISION.hour,
    // When the clocks go back, one local hour happens twice. Subtracting the offset makes those two separate periods.
    periodOf: (wall, _, offset) => Math.floor(wall.getTime() / HOUR) * 60 - offset,
  },
  keepDaily: { precision: PRECISION.day, periodOf: (wall) => Math.floor(wall.getTime() / DAY) },
  keepWeekly: {
    precision: PRECISION.week,
    // ISO weeks begin on Monday, and 1970 began on a Thursday.
    periodOf: (wall) => Math.floor((wall.getTime() / DAY + 3) / 7),
  },
  keepMonthly: {
    precision: PRECISION.month,
    periodOf: (wall) => wall.getUTCFullYear() * 12 + wall.getUTCMonth(),
  },
  keepYearly: { precision: PRECISION.year, periodOf: (wall) => wall.getUTCFullYear() },
};

/**
 * Returns the exports to keep. `exports` must be sorted oldest first. `current` is the path that this run wrote or
 * found unchanged.
 */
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

/**
 * Returns the exports that the rules apply to, newest first. Among exports that their names cannot order, the current
 * export counts as the newest, whatever the mtimes say.
 */
export function rankExports<Export extends FoundExport>(exports: readonly Export[], current?: string): Export[] {
  const ranked = exports.filter(({ future, linked }) => !future && !linked).reverse();
  return ranked.sort((a, b) => b.sortKey - a.sortKey || Number(b.path === current) - Number(a.path === current));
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

/**
 * Returns the exports within the window that ends at the newest export. It compares the times of writing if both are
 * known, and otherwise the times in the names. It never mixes the two kinds of time.
 */
function withinWindow(ranked: FoundExport[], window: Window): FoundExport[] {
  const [newest] = ranked;
  if (!newest) return [];
  const byWriting = windowStart(newest, window);
  const byName = windowStart({ ms: newest.named, offset: newest.offset }, window);
  return ranked.filter((found) => (found.exact && newest.exact ? found.ms > byWriting : found.named > byName));
}
