// Decides the state of a job, and the reason, from times and sizes. This file does no I/O. What a report or an option
// declares takes priority over any estimate.
import { DAY, WEEK } from '../common/time.js';
import { formatDuration, formatRoughDuration } from '../common/units.js';
import { findCadence, type Cadence } from './cadence.js';
import { whyShrunk, type Sized } from './shrinking.js';

/** The worst comes first. */
export const STATES = ['failed', 'late', 'shrunk', 'unknown', 'ok'] as const;

export type State = (typeof STATES)[number];

export interface History {
  /** The exports that are not dated in the future, oldest first. */
  exports: Sized[];
  /** Whether the job also has exports that are dated in the future. */
  hasFutureExports?: boolean;
  /** How many of the newest exports were found to be empty: see `countEmptyExports`. */
  emptyExports?: number;
  /** Whether the exports are five files named Monday to Friday. */
  isWorkingWeek?: boolean;
  report?: {
    /** In any order. */
    successes: number[];
    /** Why the last run, or one of its hooks, has failed. */
    failure?: string;
    lateAfter?: number;
    /** The exports that an upload has moved away. They count as if they were still files. */
    moved?: Sized[];
  };
}

export interface Health {
  state: State;
  /** Why the job is not ok, and what to do. */
  reason?: string;
  /** The typical time from one run to the next. */
  interval?: number;
  /** When a run last succeeded, according to the report. */
  lastSuccess?: number;
  /** Whether the job has been late for so long that its owner may have stopped it on purpose. */
  mayBeRetired: boolean;
}

/** How long a job may go without a success, and the reason for that limit. */
interface Limit {
  ms: number;
  why: string;
  /** Set if the job's cadence is unknown, so that the limit is only the longest gap that any job is likely to have. */
  isLastResort?: boolean;
}

/** The limit for a job whose cadence is unknown. It is longer than a month, because the job may be monthly. */
const WITHOUT_CADENCE = 35 * DAY;
/**
 * The reason suggests --exclude only after a job has been late for this long. Until then, the job is more likely broken
 * than retired.
 */
const RETIRED_AFTER = 30 * DAY;

export function isAlarm(state: State): boolean {
  return state !== 'ok' && state !== 'unknown';
}

export function assessHealth(seen: History, now: number, maxAge?: number): Health {
  const history = withMovedExports(seen, now);
  const { exports, report } = history;
  const successes = (report?.successes ?? []).filter((ms) => ms <= now).sort((a, b) => a - b);
  const cadence = cadenceOf(history, successes);
  const limit = declaredLimit(report?.lateAfter, maxAge) ?? guessedLimit(history, cadence);
  const sized = exports.filter(({ isBundled }) => !isBundled);
  // Under --skip-unchanged a healthy job writes nothing.
  const silence = now - Math.max(exports.at(-1)?.ms ?? -Infinity, successes.at(-1) ?? -Infinity);
  const reasons = {
    failed: report?.failure,
    late: whyLate(history, silence, limit),
    shrunk: whyEmpty(history) ?? whyShrunk(sized, now),
    unknown: !limit || limit.isLastResort ? whyUnknown(history) : undefined,
    ok: undefined,
  };
  const state = STATES.find((one) => reasons[one] !== undefined) ?? 'ok';
  const overdue = limit && Number.isFinite(silence) ? silence - limit.ms : 0;
  const mayBeRetired = state === 'late' && overdue > RETIRED_AFTER;
  return { state, reason: reasons[state], interval: cadence?.interval, lastSuccess: successes.at(-1), mayBeRetired };
}

function withMovedExports(history: History, now: number): History {
  const moved = history.report?.moved?.filter(({ ms }) => ms <= now) ?? [];
  if (moved.length === 0) return history;
  return { ...history, exports: [...history.exports, ...moved].sort((a, b) => a.ms - b.ms) };
}

/** Returns the cadence from the report. While the report has too few runs, the files may show the cadence instead. */
function cadenceOf({ exports, isWorkingWeek, report }: History, successes: number[]): Cadence | undefined {
  const byReport = findCadence(successes, 'report');
  if (byReport && byReport.basis !== 'one gap') return byReport;
  const times = exports.map(({ ms }) => ms);
  const byFiles = findCadence(isWorkingWeek ? withEarlierWeeks(times) : times, 'files');
  if (!report || !byFiles) return byFiles ?? byReport;
  // Under --skip-unchanged, the files may be far apart although the job runs often.
  return byFiles.isRegular || byFiles.limit < (byReport?.limit ?? WITHOUT_CADENCE) ? byFiles : byReport;
}

/**
 * Repeats the times for the two weeks before, for a job that overwrites its files each week. Three weeks contain a
 * complete weekend, whichever day the last run was on.
 */
function withEarlierWeeks(times: number[]): number[] {
  const all = [2, 1, 0].flatMap((weeks) => times.map((ms) => ms - weeks * WEEK));
  return all.sort((a, b) => a - b);
}

function declaredLimit(lateAfter: number | undefined, maxAge: number | undefined): Limit | undefined {
  if (lateAfter !== undefined) return { ms: lateAfter, why: `and its --late-after is ${formatDuration(lateAfter)}` };
  return maxAge === undefined ? undefined : { ms: maxAge, why: `and --max-age is ${formatDuration(maxAge)}` };
}

function guessedLimit({ exports, report }: History, cadence: Cadence | undefined): Limit | undefined {
  if (!cadence) {
    const why = 'which is too long even for a monthly job';
    return report || exports.length > 1 ? { ms: WITHOUT_CADENCE, why, isLastResort: true } : undefined;
  }
  const every = formatRoughDuration(cadence.interval);
  const why = {
    interval: `but it usually runs every ${every}`,
    pause: `but it usually runs every ${every}, and its usual pause is over`,
    'one gap': `but its last two runs were ${every} apart`,
  };
  return { ms: cadence.limit, why: why[cadence.basis] };
}

function whyLate(history: History, silence: number, limit: Limit | undefined): string | undefined {
  const newest = history.exports.at(-1);
  if (!newest && history.hasFutureExports) return 'all its exports are dated in the future. Check the clock';
  if (!newest) return 'it has no exports. Check that their disk is mounted, and that the job does not hang';
  if (!limit || silence <= limit.ms) return undefined;
  return `no success for ${formatDuration(silence)}, ${limit.why}. Check that it still starts, and does not hang`;
}

function whyEmpty({ emptyExports = 0, report }: History): string | undefined {
  if (emptyExports === 0) return undefined;
  const subject = emptyExports === 1 ? 'its only export is' : `the last ${emptyExports} exports are`;
  const remedy = report
    ? 'add --min-size 0 to the job'
    : 'run the job through arctee with its options --report and --min-size 0';
  return `${subject} empty. Look at what the command prints. If empty exports are normal, ${remedy}`;
}

function whyUnknown({ report }: History): string {
  const remedy = report
    ? 'Add --late-after to the job'
    : 'Give status a --max-age, or run the job through arctee with its options --report and --late-after';
  return `it is not known yet how often the job runs. ${remedy}`;
}
