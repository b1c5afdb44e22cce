// Finds the series that each report speaks of.
import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import { attempt } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { findExports } from '../history/exports.js';
import { escapeTemplate } from '../template/absolute.js';
import { createMatcher } from '../template/match.js';
import type { Template } from '../template/parse.js';
import { seriesOfTemplate, tryToParse, type Series, type Watched } from './series.js';
import type { FoundReport } from './survey.js';

/** The series with their reports. A report's own template beats an inferred one, and may make a series of its own. */
export async function attachReports(
  inferred: readonly Series[],
  reports: readonly FoundReport[],
  warn: (error: unknown) => void,
): Promise<Watched[]> {
  let rows: Watched[] = inferred.map((series) => ({ series }));
  // Of two reports on one job, the later one counts.
  for (const found of reports.toSorted((a, b) => a.report.finishedAt.localeCompare(b.report.finishedAt))) {
    rows = await withReport(rows, found, warn);
  }
  return rows;
}

async function withReport(rows: Watched[], found: FoundReport, warn: (error: unknown) => void): Promise<Watched[]> {
  const all = rows.map(({ series }) => series);
  const template = await templateOf(found);
  const covered = template ? all.filter(coveredBy(template)) : [];
  const series = await seriesFor(found, template, covered, all).catch((error: unknown) => {
    // Its folder may be closed to this user. The job must show all the same.
    warn(error);
    return template && { template, count: 0, totalSize: 0, recent: [] };
  });
  if (!series) return rows;
  const others = rows.filter((row) => row.series !== series && !covered.includes(row.series));
  return [...others, { series, report: found.report }];
}

/** Whether the report is of that very series. */
export async function isReportOf(series: Series, found: FoundReport): Promise<boolean> {
  const template = await templateOf(found);
  return template !== undefined && coveredBy(template)(series);
}

/** The same for every spelling of a template's folder. */
export function keyOf({ folder, segments }: Template): string {
  return realFolder(folder) + JSON.stringify(segments);
}

async function seriesFor(
  { path, report }: FoundReport,
  template: Template | undefined,
  covered: Series[],
  all: Series[],
): Promise<Series | undefined> {
  const [only] = covered;
  if (template && only && covered.length === 1 && keyOf(only.template) === keyOf(template)) return only;
  // Another host's name may be in the path, and the reports of the first release have no template.
  const name = basename(report.path ?? '');
  const byName = all.filter(({ recent }) => recent.some((one) => basename(one.path) === name));
  if (covered.length === 0 && byName.length === 1 && template?.hasPlaceholders !== false) return byName[0];
  if (template) return seriesOfTemplate(template);
  // A failure must show even if nothing tells whose it is, so the report stands for the job.
  const itself = report.status === 'failed' ? tryToParse(escapeTemplate(path)) : undefined;
  return itself && seriesOfTemplate(itself);
}

/** The report's template. If its folder is not on this machine, as for a container's, the report's own folder is tried. */
async function templateOf({ path, report }: FoundReport): Promise<Template | undefined> {
  const template = report.template === null ? undefined : tryToParse(report.template);
  if (!template) return undefined;
  const rest = template.source.slice(escapeTemplate(template.folder).length).replace(/^\/+/, '');
  const beside = tryToParse(inFolder(escapeTemplate(dirname(path)), rest)) ?? template;
  // Spelled by the report's folder, it is as relative or absolute as what the user gave.
  if (realFolder(template.folder) === realFolder(dirname(path))) return beside;
  if (existsSync(template.folder)) return template;
  const exportsBeside = await findExports(beside).catch(() => []);
  return exportsBeside.length > 0 ? beside : template;
}

/** Returns the test of whether a series' exports are that template's. */
function coveredBy(template: Template): (series: Series) => boolean {
  const match = createMatcher(template);
  const folder = realFolder(template.folder);
  const key = keyOf(template);
  return ({ template: own, example }) => {
    if (example === undefined) return keyOf(own) === key;
    const realPath = inFolder(realFolder(own.folder), relative(own.folder, example));
    return match(relative(folder, realPath)) !== undefined;
  };
}

function realFolder(folder: string): string {
  return attempt(() => realpathSync.native(folder)) ?? resolve(folder);
}
