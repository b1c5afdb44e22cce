// Finds the jobs that have a report. A report says which files belong to its job, which overrides any guess from names.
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

/** A job that is known from its report, with the name patterns of its files. */
export interface DeclaredJob {
  template?: Template;
  report: OwnReport;
  patterns: NamePattern[];
}

/**
 * Matching a name tries every way to divide it among the parts of variable width. For a corrupt report whose template
 * has dozens of `<pid>`, that would never finish.
 */
const MAX_VARIABLE_WIDTH_PARTS = 8;

/** Returns one entry for each job. If two reports describe the same job, the later report is used. */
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
  // The template matches nothing if the exports were repacked or have another host's name, and the first release's
  // reports have no template. So look for the last export by its file name.
  const lastPath = report.path ?? report.lastExport?.path;
  const byName = lastPath === undefined ? [] : index.withFileNamed(basename(lastPath));
  if (byName.length === 1 && template?.hasPlaceholders !== false) return { report: found, patterns: byName };
  if (template) return { template, report: { ...found, template }, patterns };
  // A failure must be shown even if its job is unknown, so the report's own path serves as the template.
  const itself = report.failuresInARow + report.failedHooks > 0 ? tryToParse(escapeTemplate(path)) : undefined;
  return itself && { template: itself, report: found, patterns };
}

/**
 * Returns the report's template, or undefined if it has no usable template. If the template's folder is not on this
 * machine, as when the job runs in a container, the report's own folder is tried instead.
 */
export async function templateOf({ path, report }: FoundReport, index: PatternIndex): Promise<Template | undefined> {
  const template = report.template === null ? undefined : tryToParse(report.template);
  if (!template || countVariableWidthParts(template) > MAX_VARIABLE_WIDTH_PARTS) return undefined;
  const isBeside = index.realFolder(template.folder) === index.realFolder(dirname(path));
  if (!isBeside && existsSync(template.folder)) return template;
  const rest = template.source.slice(escapeTemplate(template.folder).length).replace(/^\/+/, '');
  // Built from the report's folder, the template is relative if the user gave a relative path.
  const beside = tryToParse(inFolder(escapeTemplate(dirname(path)), rest)) ?? template;
  if (isBeside || index.madeBy(beside).length > 0) return beside;
  const exportsBeside = await findExports(beside).catch(() => []);
  return exportsBeside.length > 0 ? beside : template;
}

/** Counts the parts whose width varies. Returns Infinity for `<any>`, because no job can write to such a template. */
function countVariableWidthParts(template: Template): number {
  if (hasAny(template)) return Infinity;
  const hasVariableWidth = (part: Part): boolean =>
    part.kind === 'time' ? part.directive.pad === '' || part.directive.field === 'unix' : part.kind !== 'text';
  return template.segments.flat().filter(hasVariableWidth).length;
}
