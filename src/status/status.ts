// The health of every job, from names, sizes and reports alone. It changes nothing.
import { stat } from 'node:fs/promises';
import { relative } from 'node:path';
import { cannot, firstCause, type ArcteeError } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { quote } from '../common/text.js';
import { readReport } from '../history/report.js';
import { checkOptionTypes, checkPathType } from '../options/check.js';
import { option, type GivenOptions } from '../options/declare.js';
import { DURATION, SIGNAL_OPTION } from '../options/values.js';
import { asTemplate } from '../reading/locate.js';
import { escapeTemplate } from '../template/absolute.js';
import { parseTemplate, type Template } from '../template/parse.js';
import { attachReports, isReportOf, keyOf } from './attach-reports.js';
import { judgeSeries, STATES, type SeriesStatus } from './health.js';
import { seriesOfTallies, seriesOfTemplate, type Series } from './series.js';
import { findReports, surveyFolder, type FoundReport } from './survey.js';

export const STATUS_OPTIONS = {
  /** A job is late after this many milliseconds without a success. Default: by its own usual interval. */
  maxAge: option('--max-age', DURATION, 'Late after D (twice the usual interval)'),
  signal: SIGNAL_OPTION,
};

export type StatusOptions = GivenOptions<typeof STATUS_OPTIONS>;

export interface Status {
  /** Whether there is a series, all are ok, and there are no `errors`. */
  ok: boolean;
  /** Problems come first. */
  series: SeriesStatus[];
  /** How many files belong to no series. */
  otherFiles: number;
  /** Finished output that could not get its name, and waits for a person. */
  rescued: string[];
  /** The subfolders that could not be read. */
  warnings: string[];
  /** The folders and templates, of those given, that could not be looked at. */
  errors: ArcteeError[];
}

/** What has been seen so far. */
interface Seen extends Pick<Status, 'rescued' | 'warnings'> {
  series: Series[];
  reports: FoundReport[];
  /** How many files the folders have, less reports and side files. */
  files: number;
  folders: string[];
}

/** Each place is a folder to walk, a template, or a report. It throws only if aborted or misused. */
export async function getStatus(places: string | readonly string[], options: StatusOptions = {}): Promise<Status> {
  const given = [places].flat();
  given.forEach(checkPathType);
  checkOptionTypes(options, STATUS_OPTIONS);
  const seen: Seen = { series: [], reports: [], files: 0, folders: [], rescued: [], warnings: [] };
  const errors: ArcteeError[] = [];
  for (const place of new Set(given)) {
    try {
      await look(place, seen, options.signal);
    } catch (cause) {
      const error = firstCause(cause, options.signal);
      if (error.kind === 'usage' || error.kind === 'interrupted') throw error;
      errors.push(error);
    }
  }
  const distinct = new Map(seen.series.map((series) => [keyOf(series.template), series]));
  const warn = (error: unknown): unknown => seen.warnings.push(firstCause(error).message);
  const all = await attachReports([...distinct.values()], seen.reports, warn);
  const now = Date.now();
  const series = all.map((one) => judgeSeries(one, now, options.maxAge)).sort(worstFirst);
  const ok = series.length > 0 && errors.length === 0 && series.every(({ state }) => state === 'ok');
  return {
    ok,
    series,
    otherFiles: countOtherFiles(
      seen,
      all.map((row) => row.series),
    ),
    rescued: seen.rescued,
    warnings: seen.warnings,
    errors,
  };
}

async function look(place: string, seen: Seen, signal: AbortSignal | undefined): Promise<void> {
  const template = await asTemplate(place);
  if (template) return lookAtTemplate(template, seen);
  const path = expandHome(place);
  const stats = await stat(path).catch(cannot(`look at ${quote(place)}`));
  if (stats.isDirectory()) return lookInFolder(path, seen, signal);
  const report = stats.isFile() ? readReport(path) : undefined;
  if (report) seen.reports.push({ path, report });
  else await lookAtTemplate(parseTemplate(escapeTemplate(path)), seen);
}

async function lookInFolder(folder: string, seen: Seen, signal: AbortSignal | undefined): Promise<void> {
  const survey = await surveyFolder(folder, signal);
  const tallies = [...survey.tallies.values()];
  seen.series = seen.series.concat(seriesOfTallies(folder, tallies));
  seen.reports = seen.reports.concat(survey.reports);
  seen.files += tallies.reduce((sum, { count }) => sum + count, survey.undated);
  seen.folders.push(folder);
  seen.rescued = seen.rescued.concat(survey.rescued);
  seen.warnings = seen.warnings.concat(survey.unreadable.map(({ message }) => message));
}

async function lookAtTemplate(template: Template, seen: Seen): Promise<void> {
  await stat(template.folder).catch(cannot(`look at ${quote(template.folder)}`));
  const series = await seriesOfTemplate(template);
  seen.series.push(series);
  for (const found of findReports(template.folder)) {
    if (await isReportOf(series, found)) seen.reports.push(found);
  }
}

function countOtherFiles({ files, folders }: Seen, all: Series[]): number {
  const isWalked = ({ template }: Series): boolean => folders.some((folder) => isWithin(template.folder, folder));
  const inSeries = all.filter(isWalked).reduce((sum, { count }) => sum + count, 0);
  return Math.max(0, files - inSeries);
}

function isWithin(path: string, folder: string): boolean {
  return relative(folder, path).split('/')[0] !== '..';
}

function worstFirst(a: SeriesStatus, b: SeriesStatus): number {
  return STATES.indexOf(a.state) - STATES.indexOf(b.state) || (a.template < b.template ? -1 : 1);
}
