import type { Dirent } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { cannot, ignore, tolerate } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import { createMatcher, segmentPattern } from '../template/match.js';
import { constantText, type Template } from '../template/parse.js';
import { momentIn, type Moment } from '../template/strftime.js';

/** One of a template's exports. */
export interface Found extends Moment {
  path: string;
  /** Dated after the listing: it is never the newest, and never deleted. */
  future: boolean;
  /** Reached through a symlink in place of a dated folder. It may be another export under a second name. */
  linked: boolean;
}

interface Candidate {
  relative: string;
  linked: boolean;
}

/** The regular files that the template could have produced on this machine, oldest first. */
export async function findExports(template: Template): Promise<Found[]> {
  const candidates = await walk(template, { relative: '.', linked: false }, 0);
  // Read after the walk, so that what a concurrent run has just written is not in the future.
  const now = Date.now();
  const match = createMatcher(template, now);
  const found: Found[] = [];
  for (const { relative, linked } of candidates) {
    const matched = match(relative);
    if (!matched) continue;
    const path = inFolder(template.folder, relative);
    const moment = matched.moment ?? (await modifiedAt(path));
    if (moment) found.push({ path, ...moment, future: matched.moment !== undefined && moment.ms > now, linked });
  }
  return found.sort((a, b) => a.ms - b.ms || (a.path < b.path ? -1 : 1));
}

/** The newest `count` of a listing, oldest first. */
export function newest(found: Found[], count = 1): Found[] {
  return found.filter(({ future }) => !future).slice(-count);
}

async function walk(template: Template, parent: Candidate, depth: number): Promise<Candidate[]> {
  const segment = template.segments[depth] ?? [];
  const isLast = depth === template.segments.length - 1;
  const folder = parent.relative === '.' ? template.folder : inFolder(template.folder, parent.relative);
  const child = (name: string, linked = false): Candidate => ({
    relative: inFolder(parent.relative, name),
    linked: parent.linked || linked,
  });
  const name = constantText(segment);
  if (name !== undefined && !isLast) return walk(template, child(name), depth + 1);
  // A fixed name is its own export, even as a symlink.
  if (name !== undefined && template.segments.every((other) => constantText(other) !== undefined)) {
    return (await stat(inFolder(folder, name)).catch(ignore))?.isFile() ? [child(name)] : [];
  }
  const pattern = segmentPattern(segment);
  const entries = (await listFolder(folder)).filter((entry) => pattern.test(entry.name));
  if (isLast) return entries.filter((entry) => entry.isFile()).map((entry) => child(entry.name));
  const below: Candidate[][] = [];
  for (const entry of entries) below.push(await walk(template, child(entry.name, entry.isSymbolicLink()), depth + 1));
  return below.flat();
}

async function listFolder(folder: string): Promise<Dirent[]> {
  const entries = await readdir(folder, { withFileTypes: true })
    .catch(tolerate('ENOENT', 'ENOTDIR', 'ELOOP'))
    .catch(cannot(`list the folder ${quote(folder)}`));
  return entries ?? [];
}

/** Only for names that show no time at all, which retention refuses. */
async function modifiedAt(path: string): Promise<Moment | undefined> {
  const stats = await stat(path).catch(ignore);
  return stats && momentIn('utc', Math.floor(stats.mtimeMs));
}
