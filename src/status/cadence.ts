// Estimates a job's cadence from the times of its runs: how often it runs, and when it is late. This file does no I/O.
// A gap is the time from one run to the next, and the interval is the typical gap. A pause is a longer gap that is
// normal for the job, such as a weekend.
import { gapsOf, median } from '../common/numbers.js';
import { DAY, HOUR, MINUTE, WEEK } from '../common/time.js';
import { areRegular, withoutManualRuns } from './manual-runs.js';

export interface Cadence {
  /** The typical time from one run to the next. */
  interval: number;
  /** How long after its last run the job is late. */
  limit: number;
  /** What the limit is based on. */
  basis: 'interval' | 'pause' | 'one gap';
  /** Whether the recent gaps are about equal, as those of a timer are. */
  isRegular: boolean;
}

/** The time between two runs. */
interface Gap {
  start: number;
  length: number;
}

/**
 * `all` has every gap, newest first. The first `own` of them show the job's current schedule. The older gaps come from
 * retention or from an earlier schedule.
 */
interface Gaps {
  all: Gap[];
  own: number;
  interval: number;
}

/** From Friday to Monday, with an hour for the clocks going back and one for a slow run. */
const WEEKEND = 3 * DAY + 2 * HOUR;
/**
 * The minimum limit for a job with only one gap. That gap may be between a run by hand and a weekly job's first run.
 */
const AFTER_ONE_GAP = 8 * DAY;
/** A job is late when it has missed one run and the next is due. So a daily job is late after two days. */
const INTERVALS_UNTIL_LATE = 2;
/** A pause may be a quarter longer than before, as a weekend is when Monday's run is slow. */
const PAUSE_MARGIN = 1.25;
/**
 * Two gaps in a row that are this many times the typical gap come from retention, or from an earlier schedule. The
 * factor is above three, because a daily job's weekend is a gap of three days.
 */
const THINNED_GAP_FACTOR = 3.5;
/**
 * The interval is the larger of two medians: of the newest 5 gaps, and of the newest 9. Runs by hand make the first
 * median too small. The second is too small just after a job has changed from daily to weekly.
 */
const SHORT_SAMPLE = 5;
const LONG_SAMPLE = 9;
/**
 * In a report, a change of schedule needs this many new gaps. Retention never removes runs from a report, so one or two
 * short gaps are more likely runs by hand.
 */
const MIN_GAPS_OF_NEW_SCHEDULE = 3;
/** With fewer gaps, a new job cannot have had two nights or weekends. A single pause up to a weekend then counts. */
const FEW_GAPS = 10;
/** How many of the newest gaps are searched for irregular pauses, such as a laptop's. An older outage is forgotten. */
const GAPS_FOR_PAUSES = 20;
/**
 * The earlier weeks in which the same time of the week is checked. The median of three ignores an outage and a run by
 * hand.
 */
const WEEKS_AGO = [1, 2, 3];
/** A gap of about a week comes from an outage or from --keep-weekly, and is not a pause. */
const LONGEST_PAUSE = WEEK - DAY / 2;
/** A gap must be this many times another gap to count as longer. A slow run can cause a smaller difference. */
const CLEARLY_LONGER = 1.5;
/** What --keep-daily 7 leaves: six gaps of a day, and up to six more from --keep-weekly and --keep-monthly. */
const KEPT_WEEK = { dailyGaps: 6, maxGaps: 12 };
/** A daily run moves by an hour when the clocks change, and by a few minutes more by itself. */
const DAILY_JITTER = 75 * MINUTE;

/**
 * Returns the cadence, or undefined if there are fewer than two runs. `times` must be sorted oldest first. `source`
 * matters because retention deletes files, but never removes runs from a report.
 */
export function findCadence(times: number[], source: 'files' | 'report'): Cadence | undefined {
  const runs = withoutManualRuns(times);
  const all = gapsOf(runs)
    .map((length, index) => ({ start: runs[index] as number, length }))
    .reverse();
  if (all.length === 0) return undefined;
  const own = countOwnGaps(all, source);
  const newest = lengthsOf(all.slice(0, Math.min(own, LONG_SAMPLE)));
  const interval = Math.max(median(newest.slice(0, SHORT_SAMPLE)) as number, median(newest) as number);
  const isRegular = own > 1 && areRegular(newest);
  const usualLimit = INTERVALS_UNTIL_LATE * interval;
  if (own === 1 && usualLimit < AFTER_ONE_GAP) return { interval, limit: AFTER_ONE_GAP, basis: 'one gap', isRegular };
  const gaps = { all, own, interval };
  const isKeptWeek = source === 'files' && looksLikeKeptWeek(gaps);
  const pause = isKeptWeek ? 0 : Math.max(pauseByCalendar(gaps, runs.at(-1) as number), pauseAtAnyTime(gaps));
  const limit = Math.max(usualLimit, PAUSE_MARGIN * pause);
  return { interval, limit, basis: limit > usualLimit ? 'pause' : 'interval', isRegular };
}

/** Returns how many of the newest gaps show the job's current schedule. */
function countOwnGaps(all: Gap[], source: 'files' | 'report'): number {
  const usual = (count: number): number => median(lengthsOf(all.slice(0, count))) as number;
  const usualOfMany = usual(LONG_SAMPLE);
  const minCount = source === 'files' ? 1 : MIN_GAPS_OF_NEW_SCHEDULE;
  for (let count = minCount; count < all.length - 1; count++) {
    const shorter = Math.min((all[count] as Gap).length, (all[count + 1] as Gap).length);
    const areLong = shorter >= THINNED_GAP_FACTOR * (count < LONG_SAMPLE ? usual(count) : usualOfMany);
    if (areLong && (count >= LONG_SAMPLE || lookScheduled(all, count))) return count;
  }
  return all.length;
}

/**
 * Whether the newest `count` gaps come from a timer, and not from runs by hand between the runs of an infrequent job.
 */
function lookScheduled(all: Gap[], count: number): boolean {
  const lengths = lengthsOf(all.slice(0, count));
  if (count > 1) return areRegular(lengths) || lengths.every(isWholeDays);
  // One gap shows nothing by itself. But --keep-monthly keeps the last export of each month, so if the two older files
  // are each at the end of a month, their long gaps come from retention.
  const reach = Math.max(lengths[0] as number, WEEKEND);
  return all.slice(1, 3).every(({ start }) => new Date(start).getUTCMonth() !== new Date(start + reach).getUTCMonth());
}

/** Returns how long the job paused at this time in earlier weeks, or else at this time of the day before. */
function pauseByCalendar(gaps: Gaps, from: number): number {
  const weekly = WEEKS_AGO.flatMap((weeks) => waitFrom(gaps, from - weeks * WEEK) ?? []).sort((a, b) => a - b);
  return weekly[Math.floor(weekly.length / 2)] ?? waitFrom(gaps, from - DAY) ?? 0;
}

/** Returns the wait from about `time` to the next run, or undefined if the history does not show it. */
function waitFrom(gaps: Gaps, time: number): number | undefined {
  // That day's run may have started a little later, or the clocks may have changed since.
  const slack = Math.min(gaps.interval, DAY) / 2 + HOUR;
  let wait: number | undefined;
  for (const [index, { start, length }] of gaps.all.entries()) {
    if (start + length <= time) break;
    if (start <= time + slack && isJobsOwn(gaps, index))
      wait = Math.max(wait ?? 0, start + length - Math.max(time, start));
  }
  return wait;
}

/**
 * Whether the gap comes from the job's schedule, and not from retention or an outage. The gaps that retention makes
 * only grow with age, so a gap that is clearly longer than the next older gap is a real pause.
 */
function isJobsOwn({ all, own }: Gaps, index: number): boolean {
  const { length } = all[index] as Gap;
  if (index < own) return length < LONGEST_PAUSE;
  const before = all[index + 1]?.length ?? 0;
  return length <= WEEKEND && (index === own || length > CLEARLY_LONGER * before);
}

/**
 * Returns the pause to allow at any time, for a job with irregular pauses, such as a job on a laptop. Such a pause
 * counts as normal once it has happened twice.
 */
function pauseAtAnyTime(gaps: Gaps): number {
  // If retention has made the older gaps, it may also have made the oldest of the job's own gaps.
  const sure = gaps.own < gaps.all.length ? gaps.own - 1 : gaps.own;
  const newest = gaps.all.slice(0, Math.min(sure, GAPS_FOR_PAUSES));
  const pauses = newest.filter(({ length }) => PAUSE_MARGIN * length > INTERVALS_UNTIL_LATE * gaps.interval);
  const unexpected = pauses.filter(({ start, length }) => length > PAUSE_MARGIN * pauseByCalendar(gaps, start));
  const [, secondLongest = 0] = lengthsOf(unexpected).sort((a, b) => b - a);
  if (gaps.own >= FEW_GAPS) return secondLongest;
  return Math.max(secondLongest, ...lengthsOf(pauses).filter((length) => length <= WEEKEND));
}

/**
 * Whether the files are seven days in a row and a few older files, as --keep-daily 7 with other rules leaves. The gaps
 * between the older files would look like pauses.
 */
function looksLikeKeptWeek({ all, own }: Gaps): boolean {
  const daily = lengthsOf(all.slice(0, KEPT_WEEK.dailyGaps)).filter((length) => Math.abs(length - DAY) <= DAILY_JITTER);
  return daily.length === KEPT_WEEK.dailyGaps && own <= KEPT_WEEK.maxGaps;
}

function isWholeDays(length: number): boolean {
  const days = Math.round(length / DAY);
  return days > 0 && Math.abs(length - days * DAY) <= DAILY_JITTER;
}

function lengthsOf(gaps: Gap[]): number[] {
  return gaps.map(({ length }) => length);
}
