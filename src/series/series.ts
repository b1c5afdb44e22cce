// A series is the exports of one job. It comes from a template that was given, or from the forms of a folder's names.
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
import { formatTemplate, formatText } from './names/spell.js';
import type { FoundReport } from './reports.js';
import { LARGEST_ZONE_OFFSET } from './wall-clock.js';

export interface Series {
  template: string;
  /** A folder that all its exports are in, at whatever depth. */
  folder: string;
  count: number;
  totalSize: number;
  /** Oldest first. Of a long series, the oldest may be left out. */
  files: DatedFile[];
  report?: OwnReport;
  /** The templates of its side files. */
  sideTemplates?: string[];
  /** Whether the user has named its template, so that --exclude does not apply to it. */
  isGiven?: boolean;
}

/** The report of a series' job. */
export interface OwnReport extends FoundReport {
  /** The job's template on this machine, if the report tells it. The folder may have been moved with its report. */
  template?: Template;
}

/** More lone files than this in one dated folder are a tree that someone has unpacked there. */
const MAX_LONE_FILES = 20;

export async function seriesOfTemplate(template: Template): Promise<Series> {
  const exports = await findExports(template);
  const files = exports.map(({ path, ms, future }) => ({ path, ms, future, size: sizeOf(path) }));
  return { ...emptySeries(template), count: files.length, totalSize: sum(files, ({ size }) => size), files };
}

export function emptySeries({ source, folder }: Template): Series {
  return { template: source, folder, count: 0, totalSize: 0, files: [] };
}

/** `known` is the job's own template, where that has made all of these files. */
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

/** One file is a series only if its path looks much like an export's. Each list is the forms of one job. */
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
