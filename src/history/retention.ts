import { DAY, wallClock } from '../template/strftime.js';
import type { Found } from './exports.js';
import { COUNT_RULES, type KeepRules } from './rules.js';

export interface Decision {
  path: string;
  /** Why it stays. With none, it goes. */
  reasons: string[];
}

type Period = (wall: Date, index: number) => number;

const PERIODS: Record<(typeof COUNT_RULES)[number], [reason: string, period: Period]> = {
  keepLast: ['keep-last', (_, index) => index],
  keepDaily: ['keep-daily', (wall) => Math.floor(wall.getTime() / DAY)],
  // ISO weeks run from Monday, and 1970 began on a Thursday.
  keepWeekly: ['keep-weekly', (wall) => Math.floor((wall.getTime() / DAY + 3) / 7)],
  keepMonthly: ['keep-monthly', (wall) => wall.getUTCFullYear() * 12 + wall.getUTCMonth()],
  keepYearly: ['keep-yearly', (wall) => wall.getUTCFullYear()],
};

/**
 * Decides the fate of each export, given oldest first, and touches nothing.
 * `current` is the path that this run wrote or found unchanged.
 */
export function decideRetention(exports: readonly Found[], rules: KeepRules, current?: string): Decision[] {
  const rows = exports.map((found) => ({ found, reasons: exemptions(found, current) }));
  const ranked = rows.filter(({ found }) => !found.future && !found.linked).reverse();
  // Among exports of one time (told apart by pid or uuid4), the current one is the newest.
  ranked.sort((a, b) => b.found.ms - a.found.ms || b.reasons.length - a.reasons.length);
  for (const rule of COUNT_RULES) {
    const [reason, periodOf] = PERIODS[rule];
    const seen = new Set<number>();
    for (const [index, { found, reasons }] of ranked.entries()) {
      if (seen.size >= (rules[rule] ?? 0)) break;
      const period = periodOf(wallClock(found), index);
      if (!seen.has(period)) reasons.push(reason);
      seen.add(period);
    }
  }
  const cutoff = (ranked[0]?.found.ms ?? 0) - (rules.keepWithin ?? 0);
  for (const { found, reasons } of ranked) if (found.ms > cutoff) reasons.push('keep-within');
  return rows.map(({ found, reasons }) => ({ path: found.path, reasons }));
}

/** The paths that no rule keeps. */
export function unkept(decisions: Decision[]): string[] {
  return decisions.filter(({ reasons }) => reasons.length === 0).map(({ path }) => path);
}

function exemptions({ path, future, linked }: Found, current?: string): string[] {
  if (future) return ['dated in the future'];
  if (linked) return ['behind a symlink'];
  return path === current ? ['current'] : [];
}
