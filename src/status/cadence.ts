// How often a job runs, and how long it may now be silent, from the times of its runs. It touches nothing.
import { gapsOf, median } from '../common/numbers.js';
import { DAY, HOUR, MINUTE, WEEK } from '../common/time.js';
import { areRegular, withoutManualRuns } from './manual-runs.js';

export interface Cadence {
  /** The usual time from one run to the next. */
  interval: number;
  /** How long after its last run the job is late. */
  limit: number;
  /** What has set the limit. */
  basis: 'interval' | 'pause' | 'one gap';
  /** Whether its gaps are alike, as a timer makes them. */
  isRegular: boolean;
}

/** The time between two runs. */
interface Gap {
  start: number;
  length: number;
}

/** All gaps, newest first. Only the first `own` are the job's as it now runs. */
interface Gaps {
  all: Gap[];
  own: number;
  interval: number;
}

/** From Friday to Monday, with an hour for the clocks going back and one for a slow run. */
const WEEKEND = 3 * DAY + 2 * HOUR;
/** A single gap may lie between a run by hand and the first run of a weekly job. */
const AFTER_ONE_GAP = 8 * DAY;
/** A job is late when it has missed one run and the next is due. */
const INTERVALS_UNTIL_LATE = 2;
/** A pause may run over by a quarter, as a weekend does before a slow Monday run. */
const PAUSE_MARGIN = 1.25;
/** Two gaps in a row that are this many times the usual one come from retention, or from an earlier schedule. A weekend is only three. */
const THINNED_GAP_FACTOR = 3.5;
/** The interval is the larger median of this many newest gaps. Runs by hand sway the first, and a job that has slowed down the second. */
const SHORT_SAMPLE = 5;
const LONG_SAMPLE = 9;
/** Retention never thins a report, so a change of schedule needs this many new gaps to be believed. */
const MIN_GAPS_OF_NEW_SCHEDULE = 3;
/** A shorter history cannot show a night or a weekend twice. */
const FEW_GAPS = 10;
/** How many of the newest gaps show a laptop's pauses. An outage before those is forgotten. */
const GAPS_FOR_PAUSES = 20;
/** How many weeks ago the same weekday is looked at. Of three, the middle one leaves out an outage and a run by hand. */
const WEEKS_AGO = [1, 2, 3];
/** A gap of about a week is an outage or the work of --keep-weekly, and no pause. */
const LONGEST_PAUSE = WEEK - DAY / 2;
/** A gap that is this many times another is really longer, and not just by a slow run. */
const CLEARLY_LONGER = 1.5;
/** What --keep-daily 7 leaves: six gaps of a day, and up to six more from --keep-weekly and --keep-monthly. */
const KEPT_WEEK = { dailyGaps: 6, maxGaps: 12 };
/** A daily run moves by an hour when the clocks change, and by a few minutes more by itself. */
const DAILY_JITTER = 75 * MINUTE;

/** `times` come oldest first. Retention may have thinned those of files, but not a report's. Undefined without a gap. */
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

/** Whether the newest few gaps are a timer's, and not those of runs by hand between a slow job's own. */
function lookScheduled(all: Gap[], count: number): boolean {
  const lengths = lengthsOf(all.slice(0, count));
  if (count > 1) return areRegular(lengths) || lengths.every(isWholeDays);
  // One gap shows nothing by itself. But what retention keeps of a month is its last export.
  const reach = Math.max(lengths[0] as number, WEEKEND);
  return all.slice(1, 3).every(({ start }) => new Date(start).getUTCMonth() !== new Date(start + reach).getUTCMonth());
}

/** How long the job has rested from this time of the week, or else from this time of the day. */
function pauseByCalendar(gaps: Gaps, from: number): number {
  const weekly = WEEKS_AGO.flatMap((weeks) => waitFrom(gaps, from - weeks * WEEK) ?? []).sort((a, b) => a - b);
  return weekly[Math.floor(weekly.length / 2)] ?? waitFrom(gaps, from - DAY) ?? 0;
}

/** How long it was from about that time to the next run. Undefined if the history does not show it. */
function waitFrom(gaps: Gaps, time: number): number | undefined {
  // That day's run may have come a little later, or by a clock that has changed since.
  const slack = Math.min(gaps.interval, DAY) / 2 + HOUR;
  let wait: number | undefined;
  for (const [index, { start, length }] of gaps.all.entries()) {
    if (start + length <= time) break;
    if (start <= time + slack && isJobsOwn(gaps, index))
      wait = Math.max(wait ?? 0, start + length - Math.max(time, start));
  }
  return wait;
}

/** Retention's gaps only grow with age. So one among them that is longer than the one before it shows a pause. */
function isJobsOwn({ all, own }: Gaps, index: number): boolean {
  const { length } = all[index] as Gap;
  if (index < own) return length < LONGEST_PAUSE;
  const before = all[index + 1]?.length ?? 0;
  return length <= WEEKEND && (index === own || length > CLEARLY_LONGER * before);
}

/** A pause that keeps to no calendar, as a laptop's, is a habit once it has come twice. */
function pauseAtAnyTime(gaps: Gaps): number {
  // Where retention has thinned the rest, the oldest gap may be its work too.
  const sure = gaps.own < gaps.all.length ? gaps.own - 1 : gaps.own;
  const newest = gaps.all.slice(0, Math.min(sure, GAPS_FOR_PAUSES));
  const pauses = newest.filter(({ length }) => PAUSE_MARGIN * length > INTERVALS_UNTIL_LATE * gaps.interval);
  const unexpected = pauses.filter(({ start, length }) => length > PAUSE_MARGIN * pauseByCalendar(gaps, start));
  const [, secondLongest = 0] = lengthsOf(unexpected).sort((a, b) => b - a);
  if (gaps.own >= FEW_GAPS) return secondLongest;
  return Math.max(secondLongest, ...lengthsOf(pauses).filter((length) => length <= WEEKEND));
}

/** Seven days in a row and a few files before them, as --keep-daily 7 leaves. The gaps of those few look like pauses. */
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
