// Someone who sets up or repairs a job runs it a few times within minutes. Such a burst is not the job's schedule.
import { gapsOf, median } from '../common/numbers.js';
import { MINUTE } from '../common/time.js';

/** Runs that are closer than this form a burst, as when someone tests a job. A half-hourly timer stays above it. */
const BURST_GAP = 29 * MINUTE;
/** A timer's gaps differ by up to this share, since its runs take different times. */
const JITTER = 0.1;
/** The share of gaps that must be about equal for a timer. The other gaps may be weekends, or runs by hand. */
const MIN_SHARE_ALIKE = 0.6;
/** Two runs, such as a first try and a second, have only one gap, so they cannot show that gaps are regular. */
const MIN_RUNS_OF_TIMER = 3;
/** A person may try a job up to `count` times at even gaps, but is unlikely to wait nearly ten minutes each time. */
const FEW_RUNS = { count: 5, minGap: 9.5 * MINUTE };
/** cron starts a job at most once a minute. Regular runs with shorter gaps come from a shell loop. */
const MIN_GAP = 0.9 * MINUTE;
/**
 * Nobody runs a job more than `count` times by hand, and a shell loop ends sooner than `minDuration`. Such a burst
 * comes from a timer, even if the timer fires twice a minute.
 */
const MANY_RUNS = { count: 20, minDuration: 15 * MINUTE };

/** Returns the times with each burst of runs by hand reduced to its last run. `times` must be sorted oldest first. */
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
