// A series is the exports of one job. It comes from a template that was given, or from one that was inferred.
import { statSync } from 'node:fs';
import { attempt } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { dateCandidates, findExports, withoutFuture, type Found } from '../history/exports.js';
import type { ExportReport } from '../history/report.js';
import { escapeTemplate } from '../template/absolute.js';
import { PRECISION } from '../template/order.js';
import { parseTemplate, type Template } from '../template/parse.js';
import type { Tally } from './tally.js';

export interface Series {
  template: Template;
  count: number;
  totalSize: number;
  /** The newest few that are not dated in the future, oldest first. */
  recent: { path: string; ms: number; size: number }[];
  /** The path of one of its exports, which may be dated in the future. */
  example?: string;
}

/** A series, with the report of its job if there is one. */
export interface Watched {
  series: Series;
  report?: ExportReport;
}

const RECENT = 6;
/** More lone files than this in one dated folder are a tree that someone has unpacked there. */
const MOST_LONE_FILES = 20;

export async function seriesOfTemplate(template: Template): Promise<Series> {
  const exports = await findExports(template);
  const totalSize = exports.reduce((sum, { path }) => sum + sizeOf(path), 0);
  return { template, count: exports.length, totalSize, recent: newestOf(exports), example: exports.at(-1)?.path };
}

/** The series that the files of a folder make. Which export is the newest is left to `dateCandidates`, as everywhere. */
export function seriesOfTallies(root: string, tallies: Tally[]): Series[] {
  return withoutChanceMatches(tallies).flatMap((tally) => {
    const template = tryToParse(inFolder(escapeTemplate(root), tally.template(root)));
    if (!template) return [];
    const depth = template.segments.length;
    const candidates = tally
      .recent()
      .map((file) => ({ relative: file.relative.split('/').slice(-depth).join('/'), linked: false }));
    const found = dateCandidates(template, candidates);
    if (found.length < candidates.length) return [];
    return {
      template,
      count: tally.count,
      totalSize: tally.totalSize,
      recent: newestOf(found),
      example: found.at(-1)?.path,
    };
  });
}

/** Undefined for a text that is no template, such as a name with `<now` in it. */
export function tryToParse(source: string): Template | undefined {
  return attempt(() => parseTemplate(source));
}

function newestOf(exports: Found[]): Series['recent'] {
  const newest = withoutFuture(exports).slice(-RECENT);
  return newest.map(({ path, ms }) => ({ path, ms, size: sizeOf(path) }));
}

function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

/** One file is a series only if its path looks much like an export's. */
function withoutChanceMatches(tallies: Tally[]): Tally[] {
  const datedFolderOf = ({ sample }: Tally): string => /^[^<]*<[^>]*>/.exec(sample.shape)?.[0] + String(sample.ms);
  const loneFiles = new Map<string, number>();
  for (const tally of tallies) {
    if (tally.count === 1) loneFiles.set(datedFolderOf(tally), (loneFiles.get(datedFolderOf(tally)) ?? 0) + 1);
  }
  return tallies.filter((tally) => {
    const { precision, isInName } = tally.sample;
    if (tally.count > 1) return true;
    if (precision < PRECISION.day || tally.recent().length === 0) return false;
    return isInName || (loneFiles.get(datedFolderOf(tally)) ?? 0) <= MOST_LONE_FILES;
  });
}
