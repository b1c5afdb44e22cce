// From a series that was found to its row: what the judge needs of it, and the figures that are shown.
import { quote } from '../common/text.js';
import type { ExportReport } from '../history/report.js';
import { globsToExclude } from '../series/exclude.js';
import { areNamedMondayToFriday } from '../series/names/calendar.js';
import type { CheckedSeries } from './check.js';
import { assessHealth, type History, type State } from './health.js';

export interface SeriesStatus {
  /** One that `listExports` and the reading verbs accept. It has `<any>` where the names differ in more than a time. */
  template: string;
  state: State;
  count: number;
  /** The path of the newest export. This, its age and size, and the interval are null with too few exports to tell. */
  newest: string | null;
  ageSeconds: number | null;
  /** The time since the last successful run. It is null if the job has no report, or has never succeeded. */
  lastSuccessAgeSeconds: number | null;
  /** The usual time between two runs. */
  intervalSeconds: number | null;
  /** The newest export's size. */
  size: number | null;
  totalSize: number;
  /** The sizes of the newest few, oldest first. */
  recentSizes: number[];
  /** Why it is not ok, for people. */
  reason: string | null;
}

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
  // A value that begins with a dash would be taken for an option.
  const globs = globsToExclude(series, roots).map((glob) => glob.replace(/^-/, '?'));
  const options = globs.map((glob) => `--exclude '${glob}'`);
  return options.length === 0 ? '' : `. If the job is retired, give status ${options.join(' ')}`;
}

function toSeconds(ms: number): number {
  return Math.round(ms / 1000);
}
