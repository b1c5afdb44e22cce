// A report says which files are its job's, and that beats what the names suggest.
import { existsSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { inFolder } from '../common/paths.js';
import { findExports } from '../history/exports.js';
import { escapeTemplate } from '../template/absolute.js';
import { identityOf } from '../template/identity.js';
import { hasAny, tryToParse, type Template } from '../template/parse.js';
import type { Part } from '../template/placeholders.js';
import type { PatternIndex } from './pattern-index.js';
import type { NamePattern } from './name-pattern.js';
import type { FoundReport } from './reports.js';
import type { OwnReport } from './series.js';

/** A job that is known by a report, and the forms that are its own. */
export interface DeclaredJob {
  template?: Template;
  report: OwnReport;
  patterns: NamePattern[];
}

/** Matching a name tries every way to divide it among such parts, which for a garbled template would never end. */
const MAX_VARIABLE_WIDTH_PARTS = 8;

/** One claim for each job. Of two reports on one job, the later one counts. */
export async function findDeclaredJobs(reports: FoundReport[], index: PatternIndex): Promise<DeclaredJob[]> {
  const declaredJobs = new Map<string, DeclaredJob>();
  const taken = new Set<NamePattern>();
  for (const found of reports.toSorted((a, b) => b.report.finishedAt.localeCompare(a.report.finishedAt))) {
    const declaredJob = await declaredJobOf(found, index);
    const key = declaredJob?.template ? identityOf(declaredJob.template) : found.path;
    if (!declaredJob || declaredJobs.has(key)) continue;
    const patterns = declaredJob.patterns.filter((pattern) => !taken.has(pattern));
    if (patterns.length === 0 && declaredJob.patterns.length > 0) continue;
    for (const pattern of patterns) taken.add(pattern);
    declaredJobs.set(key, { ...declaredJob, patterns });
  }
  return [...declaredJobs.values()];
}

async function declaredJobOf(found: FoundReport, index: PatternIndex): Promise<DeclaredJob | undefined> {
  const { path, report } = found;
  const template = await templateOf(found, index);
  const patterns = template ? index.madeBy(template) : [];
  if (patterns.length > 0) return { template, report: { ...found, template }, patterns };
  // The exports may have been repacked, or have another host's name. The first release's reports have no template.
  const lastPath = report.path ?? report.lastExport?.path;
  const byName = lastPath === undefined ? [] : index.withFileNamed(basename(lastPath));
  if (byName.length === 1 && template?.hasPlaceholders !== false) return { report: found, patterns: byName };
  if (template) return { template, report: { ...found, template }, patterns };
  // A failure must show even if nothing tells whose it is, so the report stands for the job.
  const itself = report.failuresInARow + report.failedHooks > 0 ? tryToParse(escapeTemplate(path)) : undefined;
  return itself && { template: itself, report: found, patterns };
}

/** The report's template. If its folder is not on this machine, as for a container's, the report's own folder is tried. */
export async function templateOf({ path, report }: FoundReport, index: PatternIndex): Promise<Template | undefined> {
  const template = report.template === null ? undefined : tryToParse(report.template);
  if (!template || countVariableWidthParts(template) > MAX_VARIABLE_WIDTH_PARTS) return undefined;
  const isBeside = index.realFolder(template.folder) === index.realFolder(dirname(path));
  if (!isBeside && existsSync(template.folder)) return template;
  const rest = template.source.slice(escapeTemplate(template.folder).length).replace(/^\/+/, '');
  // Spelled by the report's folder, it is as relative or absolute as what the user gave.
  const beside = tryToParse(inFolder(escapeTemplate(dirname(path)), rest)) ?? template;
  if (isBeside || index.madeBy(beside).length > 0) return beside;
  const exportsBeside = await findExports(beside).catch(() => []);
  return exportsBeside.length > 0 ? beside : template;
}

/** The parts whose width varies. No export has a template with `<any>`. */
function countVariableWidthParts(template: Template): number {
  if (hasAny(template)) return Infinity;
  const hasVariableWidth = (part: Part): boolean =>
    part.kind === 'time' ? part.directive.pad === '' || part.directive.field === 'unix' : part.kind !== 'text';
  return template.segments.flat().filter(hasVariableWidth).length;
}
