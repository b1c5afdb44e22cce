// Counts the files that belong to no series. They may be the exports of a job that `status` does not recognise.
import { basename } from 'node:path';
import { groupBy } from '../common/lists.js';
import { inFolder } from '../common/paths.js';
import { realFolder } from '../template/identity.js';
import type { Assembled } from './assemble.js';
import type { FolderScan } from './folder-scan.js';

export interface OtherFiles {
  count: number;
  /** The paths of a few of the files. */
  examples: string[];
}

/** How many files the summary names. A folder of photos may have thousands. */
const EXAMPLES = 3;

export function findOtherFiles(scan: FolderScan, assembled: Assembled): OtherFiles {
  const count = countOtherFiles(scan, assembled);
  return { count, examples: count > 0 ? pickExamples(scan, assembled) : [] };
}

function countOtherFiles({ files, folders }: FolderScan, { series, sidePatterns }: Assembled): number {
  const byFolder = groupBy(series, ({ folder }) => folder);
  const walked = [...byFolder].flatMap(([folder, inIt]) => (folders.has(realFolder(folder)) ? inIt : []));
  const known = [...walked, ...sidePatterns].reduce((sum, { count }) => sum + count, 0);
  return Math.max(0, files - known);
}

function pickExamples({ undated, patterns }: FolderScan, { series, sidePatterns }: Assembled): string[] {
  const isSide = new Set(sidePatterns);
  const dated = patterns
    .filter((pattern) => !isSide.has(pattern))
    .map(({ root, newest }) => inFolder(root, newest.relative));
  // Compare names and not paths, because a report may refer to the same folder by another path.
  const exportNames = new Set(series.flatMap(({ files }) => files.map(({ path }) => basename(path))));
  const others = [...undated, ...dated].filter((path) => !exportNames.has(basename(path)));
  return others.sort().slice(0, EXAMPLES);
}
