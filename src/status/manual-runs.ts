// Someone who sets up or mends a job runs it a few times within minutes. That is no habit.
import { gapsOf, median } from '../common/numbers.js';
import { MINUTE } from '../common/time.js';

/** Runs that are closer than this are of one sitting, unless they look like a timer's. */
const BURST_GAP = 29 * MINUTE;
/** A timer's gaps differ by up to this share, since its runs take different times. */
const JITTER = 0.1;
/** The share of gaps that must be alike. The others may be weekends, or runs by hand. */
const MIN_SHARE_ALIKE = 0.6;
/** Two runs have one gap, which is like no other. */
const MIN_RUNS_OF_TIMER = 3;
/** A person may well try a job this often at even gaps, but not if each is nearly ten minutes. */
const FEW_RUNS = { count: 5, minGap: 9.5 * MINUTE };
/** cron starts a job once a minute at most. */
const MIN_GAP = 0.9 * MINUTE;
/** Nobody runs a job more often than this by hand, and a shell loop is over sooner. */
const MANY_RUNS = { count: 20, minDuration: 15 * MINUTE };

/** The times, oldest first, with only the last of each sitting. */
export function withoutManualRuns(times: number[]): number[] {
  const bursts: number[][] = [];
  for (const [index, time] of times.entries()) {
    const gap = time - (times[index - 1] ?? -Infinity);
    if (gap >= BURST_GAP) bursts.push([time]);
    else if (gap > 0) bursts.at(-1)?.push(time);
  }
  return bursts.flatMap((burst) => (looksScheduled(burst) ? burst : burst.slice(-1)));
}

/** Whether most of the gaps are about the same. */
export function areRegular(gaps: number[]): boolean {
  const usual = median(gaps) ?? 0;
  const alike = gaps.filter((gap) => Math.abs(gap - usual) <= JITTER * usual);
  return alike.length >= MIN_SHARE_ALIKE * gaps.length;
}

function looksScheduled(burst: number[]): boolean {
  if (burst.length < MIN_RUNS_OF_TIMER) return false;
  const gaps = gapsOf(burst);
  const usual = median(gaps) as number;
  if (burst.length > MANY_RUNS.count) return usual * gaps.length >= MANY_RUNS.minDuration;
  const minGap = burst.length > FEW_RUNS.count ? MIN_GAP : FEW_RUNS.minGap;
  return areRegular(gaps) && usual >= minGap;
}
