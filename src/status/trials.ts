// Someone who sets up or mends a job runs it a few times within minutes. That is no habit.
import { gapsOf, median } from '../common/numbers.js';
import { MINUTE } from '../common/time.js';

/** Runs that are closer than this are of one sitting, unless they look like a timer's. */
const SITTING = 29 * MINUTE;
/** A timer's gaps differ by up to this share, since its runs take different times. */
const JITTER = 0.1;
/** The share of gaps that must be alike. The others may be weekends, or runs by hand. */
const LEAST_SHARE_ALIKE = 0.6;
/** Two runs have one gap, which is like no other. */
const LEAST_RUNS_OF_TIMER = 3;
/** A person may well try a job this often at even gaps, but not if each is nearly ten minutes. */
const FEW_RUNS = { count: 5, leastGap: 9.5 * MINUTE };
/** cron starts a job once a minute at most. */
const LEAST_GAP = 0.9 * MINUTE;
/** Nobody runs a job more often than this by hand, and a shell loop is over sooner. */
const MANY_RUNS = { count: 20, leastDuration: 15 * MINUTE };

/** The times, oldest first, with only the last of each sitting. */
export function withoutTrials(times: number[]): number[] {
  const sittings: number[][] = [];
  for (const [index, time] of times.entries()) {
    const gap = time - (times[index - 1] ?? -Infinity);
    if (gap >= SITTING) sittings.push([time]);
    else if (gap > 0) sittings.at(-1)?.push(time);
  }
  return sittings.flatMap((sitting) => (isTimers(sitting) ? sitting : sitting.slice(-1)));
}

/** Whether most of the gaps are about the same. */
export function areRegular(gaps: number[]): boolean {
  const usual = median(gaps) ?? 0;
  const alike = gaps.filter((gap) => Math.abs(gap - usual) <= JITTER * usual);
  return alike.length >= LEAST_SHARE_ALIKE * gaps.length;
}

function isTimers(sitting: number[]): boolean {
  if (sitting.length < LEAST_RUNS_OF_TIMER) return false;
  const gaps = gapsOf(sitting);
  const usual = median(gaps) as number;
  if (sitting.length > MANY_RUNS.count) return usual * gaps.length >= MANY_RUNS.leastDuration;
  const leastGap = sitting.length > FEW_RUNS.count ? LEAST_GAP : FEW_RUNS.leastGap;
  return areRegular(gaps) && usual >= leastGap;
}
