// Finds the files whose paths look like a template's. The times in the paths are not checked here.
import { stat } from 'node:fs/promises';
import { ignore } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { forEachEntry, type EntryType } from '../storage/entries.js';
import { segmentPattern } from '../template/match.js';
import { constantText, hasAny, type Template } from '../template/parse.js';

export interface Candidate {
  /** The path within the template's folder. */
  relative: string;
  /** Whether a dated folder in the path is a symlink. */
  linked: boolean;
}

interface Search {
  found: Candidate[];
  maxCount: number;
}

/** Returns the files that may be the template's exports. Stops looking once it has found `maxCount` of them. */
export async function findCandidates(template: Template, maxCount = Infinity): Promise<Candidate[]> {
  const candidates: Candidate[] = [];
  await walk(template, { relative: '.', linked: false }, 0, { found: candidates, maxCount });
  return candidates;
}

async function walk(template: Template, parent: Candidate, depth: number, search: Search): Promise<void> {
  const { found, maxCount } = search;
  if (found.length >= maxCount) return;
  const segment = template.segments[depth] ?? [];
  const isLast = depth === template.segments.length - 1;
  const folder = parent.relative === '.' ? template.folder : inFolder(template.folder, parent.relative);
  const child = (name: string, linked = false): Candidate => ({
    relative: inFolder(parent.relative, name),
    linked: parent.linked || linked,
  });
  const fixedName = constantText(segment);
  if (fixedName !== undefined && !isLast) return walk(template, child(fixedName), depth + 1, search);
  if (fixedName !== undefined && hasOneName(template)) {
    // With a fixed name, the file counts as the export even if it is a symlink.
    const stats = await stat(inFolder(folder, fixedName)).catch(ignore);
    if (stats?.isFile()) found.push(child(fixedName));
    return;
  }
  const pattern = segmentPattern(segment);
  const subfolders: Candidate[] = [];
  const hasWildcard = hasAny(template);
  const visit = (name: string, entry: EntryType): void => {
    if (found.length >= maxCount || !pattern.test(name) || (hasWildcard && isArcteeSideFile(name))) return;
    if (!isLast) subfolders.push(child(name, entry.isSymbolicLink()));
    else if (entry.isFile()) found.push(child(name));
  };
  await forEachEntry(folder, visit);
  for (const subfolder of subfolders) await walk(template, subfolder, depth + 1, search);
}

/** Whether every run on this machine writes the same path. */
export function hasOneName(template: Template): boolean {
  return template.segments.every((segment) => constantText(segment) !== undefined);
}

/** Whether the file is one of those that arctee keeps beside the exports: a hidden file or a checksum. */
export function isArcteeSideFile(name: string): boolean {
  return name.startsWith('.arctee-') || name.endsWith('.sha256');
}
