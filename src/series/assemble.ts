// Makes one series for each job, from the name patterns, the reports, and the templates that the user gave.
import { relative } from 'node:path';
import { groupBy } from '../common/lists.js';
import { constantFolder, expandTemplate } from '../template/expand.js';
import { identityOf } from '../template/identity.js';
import { createMatcher } from '../template/match.js';
import type { Template } from '../template/parse.js';
import { findDeclaredJobs, templateOf, type DeclaredJob } from './declared-jobs.js';
import { isLeftOut } from './exclude.js';
import { PatternIndex } from './pattern-index.js';
import type { NamePattern, SeenFile } from './name-pattern.js';
import { mergePatterns } from './merge.js';
import { inferShape, isNear } from './names/infer.js';
import { findReports, type FoundReport } from './reports.js';
import { emptySeries, seriesOfPatterns, seriesOfTemplate, withoutChanceMatches, type Series } from './series.js';
import { findSideJobs } from './side-files.js';
import type { FolderScan } from './folder-scan.js';

/** A template that the user gave, with its exports. */
export interface Given {
  template: Template;
  series: Series;
}

/**
 * Month, day, hour, minute and second have one digit each and all differ, so a sample name reveals missing padding or
 * swapped fields.
 */
const SAMPLE_TIME = Date.UTC(2024, 2, 5, 4, 6, 7);

export interface Assembled {
  series: Series[];
  /** The patterns of the logs, notes and checksums that are next to the exports of those series. */
  sidePatterns: NamePattern[];
}

export async function assembleSeries(
  scan: FolderScan,
  given: Given[],
  warn: (error: unknown) => void,
): Promise<Assembled> {
  const index = new PatternIndex(scan.patterns);
  const givenSeries = await withReports(given, scan.reports, index, warn);
  const givenKeys = new Set(given.map(({ template }) => identityOf(template)));
  const allDeclaredJobs = await findDeclaredJobs(scan.reports, index);
  const declaredJobs = allDeclaredJobs.filter(
    ({ template }) => !template || !(givenKeys.has(identityOf(template)) || isLeftOut(template, scan)),
  );

  const givenPatterns = new Set(given.flatMap(({ template }) => index.madeBy(template)));
  const jobs = mergePatterns(scan.patterns.filter((pattern) => !givenPatterns.has(pattern)));
  const undeclaredJobs = assignPatterns(jobs, declaredJobs);
  const sideJobs = findSideJobs(undeclaredJobs, scan.patterns);
  const inferred = withoutChanceMatches(undeclaredJobs.filter((patterns) => !sideJobs.has(patterns)));
  const sideJobsByDump = groupBy([...sideJobs.keys()], (patterns) => sideJobs.get(patterns));
  const sideTemplatesOf = (patterns: NamePattern[]): string[] =>
    patterns.flatMap((pattern) => sideJobsByDump.get(pattern) ?? []).map((side) => seriesOfPatterns(side).template);

  const all = [...givenSeries];
  for (const patterns of inferred)
    all.push({ ...seriesOfPatterns(patterns), sideTemplates: sideTemplatesOf(patterns) });
  for (const declaredJob of declaredJobs) {
    const series = await seriesOfDeclaredJob(declaredJob, scan, index).catch((error: unknown) => {
      // This user may not be allowed to read the job's folder. The job must still get a row.
      warn(error);
      return emptySeries(declaredJob.template as Template);
    });
    all.push({ ...series, report: declaredJob.report, sideTemplates: sideTemplatesOf(declaredJob.patterns) });
  }
  return { series: all, sidePatterns: [...sideJobs.keys()].flat() };
}

/**
 * Adds to each declared job the patterns of its earlier names. Each item of `jobs` is the patterns of one job. Returns
 * the patterns that belong to no declared job, still grouped by job.
 */
function assignPatterns(jobs: NamePattern[][], declaredJobs: DeclaredJob[]): NamePattern[][] {
  const owners = new Map(
    declaredJobs.flatMap((declaredJob) => declaredJob.patterns.map((pattern) => [pattern, declaredJob] as const)),
  );
  return jobs.flatMap((patterns) => {
    const free = patterns.filter((pattern) => !owners.has(pattern));
    const newest = patterns.reduce((a, b) => (b.newest.ms > a.newest.ms ? b : a));
    const owner = owners.get(newest);
    if (!owner) return free.length > 0 ? [free] : [];
    // The owner also has patterns outside this group. They may be of another family (see `familyOf`), and one template
    // cannot describe several families.
    if (free.length > 0 && owner.patterns.some((pattern) => !patterns.includes(pattern))) return [free];
    owner.patterns = [...owner.patterns, ...free];
    return [];
  });
}

async function seriesOfDeclaredJob(
  { template, patterns }: DeclaredJob,
  scan: FolderScan,
  index: PatternIndex,
): Promise<Series> {
  if (!template) return seriesOfPatterns(patterns);
  const isOwn = patterns.length > 0 ? index.testFor(template) : () => true;
  if (!patterns.every((pattern) => isOwn(pattern, pattern.files[0] as SeenFile))) return seriesOfPatterns(patterns);
  // Use the scan's files where possible. Listing the folder again for each report would take quadratic time.
  const { folder, segments } = constantFolder(template);
  const isFullyScanned = scan.folders.has(index.realFolder(folder)) && isReadAsWritten(template);
  if (isFullyScanned && patterns.length > 0) return seriesOfPatterns(patterns, template);
  // If the template has dated folders, list it anyway: such a folder may be a symlink, which the scan does not follow.
  return isFullyScanned && segments.length === 1 ? emptySeries(template) : seriesOfTemplate(template);
}

/** Whether the scan reads the right time from this template's names, at the template's full precision. */
function isReadAsWritten(template: Template): boolean {
  const { order } = template;
  if (order.by !== 'name') return false;
  const sample = expandTemplate({ ...template, folder: '.' }, SAMPLE_TIME);
  const inferred = inferShape(sample, 0);
  return inferred?.precision === order.precision && isNear(inferred.ms, SAMPLE_TIME);
}

/**
 * Returns the series of each given template with its report, which is either in the template's folder or in `known`.
 */
async function withReports(
  given: Given[],
  known: FoundReport[],
  index: PatternIndex,
  warn: (error: unknown) => void,
): Promise<Series[]> {
  const all: Series[] = [];
  for (const [folder, inOneFolder] of groupBy(given, ({ template }) => template.folder)) {
    const reports = [];
    for (const found of [...known, ...findReports(folder, warn)]) {
      const template = await templateOf(found, index);
      if (template) reports.push({ ...found, template, key: identityOf(template) });
    }
    reports.sort((a, b) => b.report.finishedAt.localeCompare(a.report.finishedAt));
    const byKey = groupBy(reports, ({ key }) => key);
    for (const { template, series } of inOneFolder) {
      const found =
        byKey.get(identityOf(template))?.[0] ?? reports.find((one) => hasMadeNewest(one.template, series, index));
      all.push({ ...series, report: found, isGiven: true });
    }
  }
  return all;
}

function hasMadeNewest(template: Template, { folder, files }: Series, index: PatternIndex): boolean {
  const newest = files.at(-1);
  if (!newest || index.realFolder(template.folder) !== index.realFolder(folder)) return false;
  return createMatcher(template)(relative(folder, newest.path)) !== undefined;
}
