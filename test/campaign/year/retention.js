// The rules of retention, as the manual gives them.
import { DAY } from './story.js';

const PERIODS = {
  keepLast: (ms) => ms,
  keepHourly: (ms) => Math.floor(ms / (DAY / 24)),
  keepDaily: (ms) => Math.floor(ms / DAY),
  keepWeekly: (ms) => Math.floor(ms / DAY) - ((new Date(ms).getUTCDay() + 6) % 7),
  keepMonthly: (ms) => new Date(ms).toISOString().slice(0, 7),
};

/** Returns the exports that the job's rules keep, or undefined if the job has no rules. `ranked` is newest first. */
export function keptOf(ranked, job) {
  const rules = Object.keys(PERIODS).filter((rule) => job[rule]);
  if (rules.length === 0 && !job.keepWithinDays) return undefined;
  const kept = ranked.filter(({ ms }) => ranked[0].ms - ms < job.keepWithinDays * DAY);
  for (const rule of rules) {
    const periods = ranked.map(({ ms }) => PERIODS[rule](ms));
    const newestOfEach = ranked.filter((_, index) => periods[index] !== periods[index - 1]);
    kept.push(...newestOfEach.slice(0, job[rule]));
  }
  return new Set(kept);
}
