// Turns a series into its row: collects the facts that `assessHealth` needs, and the figures that are shown.
import { quote } from '../common/text.js';
import type { ExportReport } from '../history/report.js';
import { globsToExclude } from '../series/exclude.js';
import { areNamedMondayToFriday } from '../series/names/calendar.js';
import type { CheckedSeries } from './check.js';
import { assessHealth, type History, type State } from './health.js';

/** The health of one job. A series is all the exports of one job. */
export interface SeriesStatus {
  /**
   * A template that matches the job's exports. You can pass it to `listExports` and to the commands that read exports.
   * It has `<any>` where the names differ in more than their time.
   */
  template: string;
  state: State;
  /** The number of exports, including those in bundles. */
  count: number;
  /** The path of the newest export. Null if there is none. Exports that are dated in the future are ignored. */
  newest: string | null;
  /** The age of the newest export. Null if there is none. */
  ageSeconds: number | null;
  /** The time since the last successful run. It is null if the job has no report, or has never succeeded. */
  lastSuccessAgeSeconds: number | null;
  /** The typical time from one run to the next. Null if there have been too few runs to know. */
  intervalSeconds: number | null;
  /** The size of the newest export, in bytes. Null if there is none. */
  size: number | null;
  /** The size of all the job's exports, in bytes. */
  totalSize: number;
  /** The sizes in bytes of the newest exports (up to six), oldest first. */
  recentSizes: number[];
  /**
   * Why the job is not `ok`, and what to do. Null if it is `ok`. The text is for people, and its wording may change.
   */
  reason: string | null;
}

/** The table's TREND column draws one bar for each of these sizes. */
const RECENT_SIZES = 6;

interface Context {
  now: number;
  maxAge?: number;
  /** The folders that were walked. */
  roots: string[];
}

export function describeSeries(series: CheckedSeries, { now, maxAge, roots }: Context): SeriesStatus {
  const { template, count, totalSize, files, report, vanished, emptyExports } = series;
  const exports = files.filter(({ future }) => !future);
  const history = {
    exports,
    emptyExports,
    isWorkingWeek: areNamedMondayToFriday(exports.map(({ path }) => path)),
    hasFutureExports: exports.length < files.length,
    report: report && factsOf(report.report, vanished),
  };
  const { state, reason, interval, lastSuccess, mayBeRetired } = assessHealth(history, now, maxAge);
  const advice = mayBeRetired ? howToRetire(series, roots) : '';
  const newest = exports.at(-1);
  return {
    template,
    state,
    count,
    newest: newest?.path ?? null,
    ageSeconds: newest ? toSeconds(Math.max(0, now - newest.ms)) : null,
    lastSuccessAgeSeconds: lastSuccess === undefined ? null : toSeconds(now - lastSuccess),
    intervalSeconds: interval === undefined ? null : toSeconds(interval),
    size: newest?.size ?? null,
    totalSize,
    recentSizes: exports
      .filter(({ isBundled }) => !isBundled)
      .slice(-RECENT_SIZES)
      .map(({ size }) => size),
    reason: reason === undefined ? null : reason + advice,
  };
}

function factsOf(report: ExportReport, vanished?: string): History['report'] {
  const { successes, lastSuccessAt, lateAfterSeconds, movedExports } = report;
  return {
    successes: [...successes, lastSuccessAt ?? ''].map(Date.parse).filter(Number.isFinite),
    failure: describeFailure(report) ?? describeVanished(vanished),
    lateAfter: lateAfterSeconds === null ? undefined : lateAfterSeconds * 1000,
    moved: movedExports.map(({ writtenAt, size }) => ({ ms: Date.parse(writtenAt), size })),
  };
}

function describeFailure(report: ExportReport): string | undefined {
  const failure = describeFailedRun(report);
  const afterError = report.afterFailure?.error;
  if (afterError === undefined || failure?.includes(afterError)) return failure;
  const pending = `an --after failed, so what --before did may not have been undone: ${afterError}`;
  return failure === undefined ? pending : `${failure}; ${pending}`;
}

function describeFailedRun({ failuresInARow, failedHooks, lastFailure }: ExportReport): string | undefined {
  const cause = lastFailure ?? 'run it by hand to see why';
  if (failuresInARow > 1) return `the last ${failuresInARow} runs failed: ${cause}`;
  if (failuresInARow > 0) return `the last run failed: ${cause}`;
  return failedHooks > 0 ? `the export is there, but a hook failed: ${cause}` : undefined;
}

function describeVanished(path: string | undefined): string | undefined {
  if (path === undefined) return undefined;
  const remedy = 'Check that its disk is mounted, and run the job again. If the job is retired, delete its report';
  return `its last export ${quote(path)} is gone, and no --upload has moved it. ${remedy}`;
}

function howToRetire(series: CheckedSeries, roots: string[]): string {
  // A value that begins with a dash would be parsed as an option.
  const globs = globsToExclude(series, roots).map((glob) => glob.replace(/^-/, '?'));
  const options = globs.map((glob) => `--exclude '${glob}'`);
  return options.length === 0 ? '' : `. If the job is retired, give status ${options.join(' ')}`;
}

function toSeconds(ms: number): number {
  return Math.round(ms / 1000);
}
