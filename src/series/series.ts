// A series is the exports of one job. It is built from a template, or from the name patterns that a scan has found.
import { statSync } from 'node:fs';
import { groupBy } from '../common/lists.js';
import { inFolder } from '../common/paths.js';
import { rawPath } from '../common/raw-bytes.js';
import { findExports } from '../history/exports.js';
import { PRECISION } from '../template/order.js';
import type { Template } from '../template/parse.js';
import { chooseDating, dateFiles, type DatedFile } from './dating.js';
import type { NamePattern } from './name-pattern.js';
import { MARK } from './names/infer.js';
import { formatTemplate, formatText } from './names/format-template.js';
import type { FoundReport } from './reports.js';
import { LARGEST_ZONE_OFFSET } from './wall-clock.js';

export interface Series {
  template: string;
  /** A folder that contains all the exports, at any depth. */
  folder: string;
  count: number;
  totalSize: number;
  /** Oldest first. In a long series, the oldest files may be left out. */
  files: DatedFile[];
  report?: OwnReport;
  /** The templates of the job's side files, such as logs. */
  sideTemplates?: string[];
  /** Whether the user gave this template, so that --exclude does not apply to the series. */
  isGiven?: boolean;
}

/** The report of a series' job. */
export interface OwnReport extends FoundReport {
  /**
   * The job's template on this machine, if known. It differs from the template in the report if the folder was moved.
   */
  template?: Template;
}

/** If one dated folder has more single files than this, they are not exports but a tree that someone unpacked there. */
const MAX_LONE_FILES = 20;

export async function seriesOfTemplate(template: Template): Promise<Series> {
  const exports = await findExports(template);
  const files = exports.map(({ path, ms, future }) => ({ path, ms, future, size: sizeOf(path) }));
  return { ...emptySeries(template), count: files.length, totalSize: sum(files, ({ size }) => size), files };
}

export function emptySeries({ source, folder }: Template): Series {
  return { template: source, folder, count: 0, totalSize: 0, files: [] };
}

/** Builds one series from a job's patterns. Pass the job's own template as `known` if it matches all the files. */
export function seriesOfPatterns(patterns: NamePattern[], known?: Template): Series {
  const { root } = patterns[0] as NamePattern;
  const dating = chooseDating(patterns);
  if (known?.order.by === 'name') {
    dating.zone = known.order.zone === 'utc' ? 'utcnow' : 'now';
    dating.isByMtime = false;
  }
  const shapes = patterns.map(({ pieces }) => pieces);
  return {
    template: known?.source ?? inFolder(formatText(root), formatTemplate(shapes, dating)),
    folder: root,
    count: sum(patterns, ({ count }) => count),
    totalSize: sum(patterns, ({ totalSize }) => totalSize),
    files: dateFiles(patterns, dating),
  };
}

/**
 * Drops each job that has only one file, unless the file's path looks much like an export's. Each item of `jobs` is the
 * patterns of one job.
 */
export function withoutChanceMatches(jobs: NamePattern[][]): NamePattern[][] {
  const lonePatternOf = (patterns: NamePattern[]): NamePattern | undefined =>
    patterns.length === 1 && patterns[0]?.count === 1 ? patterns[0] : undefined;
  const datedFolderOf = ({ root, sample }: NamePattern): string =>
    [root, sample.shape.split(MARK)[0], sample.ms].join();
  const loneFiles = groupBy(
    jobs.flatMap((patterns) => lonePatternOf(patterns) ?? []),
    datedFolderOf,
  );
  return jobs.filter((patterns) => {
    const lone = lonePatternOf(patterns);
    if (!lone) return true;
    const { precision = PRECISION.year, isInName, ms } = lone.sample;
    if (precision < PRECISION.day || ms > Date.now() + LARGEST_ZONE_OFFSET) return false;
    return isInName || (loneFiles.get(datedFolderOf(lone))?.length ?? 0) <= MAX_LONE_FILES;
  });
}

function sizeOf(path: string): number {
  return statSync(rawPath(path), { throwIfNoEntry: false })?.size ?? 0;
}

function sum<Item>(items: Item[], valueOf: (item: Item) => number): number {
  return items.reduce((total, item) => total + valueOf(item), 0);
}
