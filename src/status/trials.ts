// Someone who sets up or mends a job runs it a few times within minutes. That is no habit.
import { gapsOf, median } from '../common/numbers.js';
import { MINUTE } from '../common/time.js';

/** Runs that are closer than this are of one sitting, unless they look like a timer's. */
const SITTING = 29 * MINUTE;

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
  const alike = gaps.filter((gap) => Math.abs(gap - usual) <= usual / 10);
  return alike.length >= 0.6 * gaps.length;
}

function isTimers(sitting: number[]): boolean {
  if (sitting.length < 3) return false;
  const gaps = gapsOf(sitting);
  const usual = median(gaps) as number;
  if (sitting.length > 20) return usual * gaps.length >= 15 * MINUTE;
  // cron runs nothing more often than once a minute.
  return areRegular(gaps) && usual >= (sitting.length > 5 ? 0.9 : 9.5) * MINUTE;
}
