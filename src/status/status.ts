// The health of every job: first the series are found, and then each is judged.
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
  /** A job that declares no `lateAfter` is late after this many milliseconds without a success. Default: by its habit. */
  maxAge: option(
    '--max-age',
    DURATION,
    "Show a job as late after DURATION without a success (default: twice the job's usual interval)",
  ),
  /** Globs of the files and folders to leave out, against their paths below the folder. */
  exclude: repeatable('--exclude', text('GLOB'), "Ignore the paths in FOLDER that match GLOB, such as 'old/**'"),
  ...HOOK_OPTIONS,
  signal: SIGNAL_OPTION,
};

export type StatusOptions = GivenOptions<typeof STATUS_OPTIONS>;

export interface Status {
  /** Whether there is no alarm: there is a series, each is ok or unknown, and there are no `errors`. */
  ok: boolean;
  /** Problems come first. */
  series: SeriesStatus[];
  /** How many files belong to no series. */
  otherFiles: number;
  /** The paths of a few of them. */
  otherFileExamples: string[];
  /** Finished output that could not get its name, and waits for a person. */
  rescued: string[];
  /** The subfolders, bundles and reports that could not be read, and the hooks that have failed. */
  warnings: string[];
  /** The folders and templates, of those given, that could not be looked at. */
  errors: ArcteeError[];
}

/** Each place is a folder to walk, a template, or a report. It changes nothing, and throws only if aborted or misused. */
export async function getStatus(places: string | readonly string[], options: StatusOptions = {}): Promise<Status> {
  const given = [places].flat();
  given.forEach(checkPathType);
  const checked = readOptions(options, STATUS_OPTIONS);
  const status = await findStatus(given, checked);
  const hookWarnings = await runStatusHooks(problemsOf(status, given), { ...checked, quiet: false });
  return { ...status, warnings: [...status.warnings, ...hookWarnings] };
}

/** @internal The same without the hooks, which the command runs once it has printed the table. */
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

/** @internal Finding no job at all is a problem too. */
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
