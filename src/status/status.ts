// This folder decides how healthy each job is, for `arctee status` and `getStatus`. This file runs the steps in order.
// src/series finds the series, which are the exports of each job. check.ts adds what names and sizes do not show:
// exports in bundles, a last export that is gone (last-export.ts), and empty exports (empty.ts). describe.ts turns each
// series into a row, with the state that health.ts decides. health.ts does no I/O. It relies on cadence.ts for how
// often a job runs, and on shrinking.ts for its sizes. Finally, hooks.ts runs --on-failure or --on-success.
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { checkPathType, readOptions } from '../options/check.js';
import { option, repeatable, type CheckedOptions, type GivenOptions } from '../options/declare.js';
import { DURATION, SIGNAL_OPTION, text } from '../options/values.js';
import { findSeries } from '../series/find.js';
import { checkSeries } from './check.js';
import { describeSeries, type SeriesStatus } from './describe.js';
import { HOOK_OPTIONS, runStatusHooks, type Problems } from './hooks.js';
import { isAlarm, STATES } from './health.js';

export const STATUS_OPTIONS = {
  /**
   * A job is late after this many milliseconds without a success, unless the job has its own `lateAfter`. By default,
   * the limit is estimated from the times of the job's earlier runs.
   */
  maxAge: option(
    '--max-age',
    DURATION,
    "Show a job as late after DURATION without a success (default: twice the job's usual interval)",
  ),
  /** Globs of the files and folders to leave out. They are matched against paths relative to the given folder. */
  exclude: repeatable('--exclude', text('GLOB'), "Ignore the paths in FOLDER that match GLOB, such as 'old/**'"),
  ...HOOK_OPTIONS,
  signal: SIGNAL_OPTION,
};

export type StatusOptions = GivenOptions<typeof STATUS_OPTIONS>;

export interface Status {
  /** True if at least one series was found, every series is `ok` or `unknown`, and there are no `errors`. */
  ok: boolean;
  /** One entry for each job. Jobs with problems come first. */
  series: SeriesStatus[];
  /** How many files belong to no series. */
  otherFiles: number;
  /** The paths of a few of the files that belong to no series. */
  otherFileExamples: string[];
  /** The paths of rescued files: complete output that could not be given its final name, and needs your attention. */
  rescued: string[];
  /** Messages about subfolders, bundles and reports that could not be read, and about hooks that failed. */
  warnings: string[];
  /** An error for each given folder, template or report that could not be read. */
  errors: ArcteeError[];
}

/**
 * Returns the health of every job in `places`, and runs the `onFailure` or `onSuccess` commands. Each place is a folder
 * to walk, a template, or a report. This function changes no files. It throws only if it is aborted, or if its
 * arguments are invalid.
 */
export async function getStatus(places: string | readonly string[], options: StatusOptions = {}): Promise<Status> {
  const given = [places].flat();
  given.forEach(checkPathType);
  const checked = readOptions(options, STATUS_OPTIONS);
  const status = await findStatus(given, checked);
  const hookWarnings = await runStatusHooks(problemsOf(status, given), { ...checked, quiet: false });
  return { ...status, warnings: [...status.warnings, ...hookWarnings] };
}

/** @internal Like `getStatus`, but runs no hooks. The command runs them after it has printed the table. */
export async function findStatus(given: string[], options: CheckedOptions<typeof STATUS_OPTIONS>): Promise<Status> {
  const { maxAge, exclude, signal } = options;
  const {
    series: found,
    otherFiles,
    roots,
    rescued,
    unreadable,
    errors,
  } = await findSeries(given, { exclude, signal });
  const checked = await checkSeries(found, (error) => unreadable.push(error), signal);
  const now = Date.now();
  const series = checked.map((one) => describeSeries(one, { now, maxAge, roots })).sort(worstFirst);
  const ok = series.length > 0 && errors.length === 0 && !series.some(({ state }) => isAlarm(state));
  const warnings = [...new Set(unreadable.map(({ message }) => message))];
  return {
    ok,
    series,
    otherFiles: otherFiles.count,
    otherFileExamples: otherFiles.examples,
    rescued,
    warnings,
    errors,
  };
}

/** @internal Returns what the hooks are told. Finding no job at all counts as an error. */
export function problemsOf({ series, errors }: Status, places: string[]): Problems {
  if (series.length + errors.length > 0) return { series, errors };
  const nothingFound = new ArcteeError('refused', `found no exports in ${places.map(quote).join(', ')}`, {
    hint: 'Check that the disk is mounted. A job is found if its paths have a date, or if arctee runs it with --report.',
  });
  return { series, errors: [nothingFound] };
}

function worstFirst(a: SeriesStatus, b: SeriesStatus): number {
  return STATES.indexOf(a.state) - STATES.indexOf(b.state) || (a.template < b.template ? -1 : 1);
}
