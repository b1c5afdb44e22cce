// Some tools write a log, notes or a checksum beside each dump. Those side files are not the exports of a job.
import { inFolder } from '../common/paths.js';
import { withoutFormatEnding } from '../formats/names.js';
import type { NamePattern } from './name-pattern.js';

/** Only these endings count, because two real dumps may share a name too, as `site-1.sql.gz` and `site-1.tar.gz` do. */
const SIDE_ENDING = /\.(log|err|notes|(md5|sha\d+|b2)(sum)?|sfv|sig|asc|minisig)$/i;

export function hasSideEnding(name: string): boolean {
  return SIDE_ENDING.test(withoutFormatEnding(name));
}

/** Finds the jobs (lists of patterns) that have only side files, and maps each to the pattern of its dump. */
export function findSideJobs(jobs: NamePattern[][], allPatterns: NamePattern[]): Map<NamePattern[], NamePattern> {
  const sideJobs = new Map<NamePattern[], NamePattern>();
  const candidates = jobs.filter((patterns) => patterns.every(isSidePattern));
  if (candidates.length === 0) return sideJobs;

  const dumpsByStem = new Map<string, NamePattern>();
  for (const dump of allPatterns.filter((pattern) => !isSidePattern(pattern))) {
    for (const stem of pathsOf(dump).flatMap(stemsOf)) dumpsByStem.set(stem, dump);
  }
  for (const patterns of candidates) {
    const stems = patterns.flatMap(pathsOf).map((path) => withoutFormatEnding(path).replace(SIDE_ENDING, ''));
    // One side file with a matching dump is enough, because a dump that fails leaves only its log.
    const [dump] = stems.flatMap((stem) => dumpsByStem.get(stem) ?? []);
    if (dump) sideJobs.set(patterns, dump);
  }
  return sideJobs;
}

function isSidePattern({ newest }: NamePattern): boolean {
  return hasSideEnding(newest.relative);
}

function pathsOf({ root, files }: NamePattern): string[] {
  return files.map(({ relative }) => inFolder(root, relative));
}

/** Returns `a.vma.zst`, `a.vma` and `a` for `a.vma.zst`. A side file may add its ending to any of them. */
function stemsOf(path: string): string[] {
  const stems = [path];
  const nameStart = path.lastIndexOf('/') + 1;
  for (let dot = path.lastIndexOf('.'); dot > nameStart; dot = path.lastIndexOf('.', dot - 1)) {
    stems.push(path.slice(0, dot));
  }
  return stems;
}
