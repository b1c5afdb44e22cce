// Finds the targets of symlinks. An export that a symlink points to must remain a file, or the link would break.
import { lstat, realpath } from 'node:fs/promises';
import { ignore } from '../common/errors.js';
import { mapInParallel } from '../common/in-parallel.js';
import { inFolder } from '../common/paths.js';
import { rawPath } from '../common/raw-bytes.js';
import { forEachEntry } from '../storage/entries.js';

/** Returns the real paths of the targets of all symlinks in or below `root`. Does not enter other file systems. */
export async function findLinkTargets(root: string, signal?: AbortSignal): Promise<Set<string>> {
  const disk = await diskOf(inFolder(root, '.'));
  const links: string[] = [];
  const waiting: string[] = [];
  const read = (folder: string): Promise<void> =>
    forEachEntry(folder, (name, type) => {
      if (type.isDirectory()) waiting.push(inFolder(folder, name));
      if (type.isSymbolicLink()) links.push(inFolder(folder, name));
    });
  await read(root);
  for (let folder = waiting.pop(); folder !== undefined; folder = waiting.pop()) {
    signal?.throwIfAborted();
    // Most users cannot read a folder such as lost+found.
    if ((await diskOf(folder)) === disk) await read(folder).catch(ignore);
  }
  const targets = await mapInParallel(links, realPathOf);
  return new Set(targets.filter((target) => target !== undefined));
}

export function realPathOf(path: string): Promise<string | undefined> {
  return realpath(rawPath(path)).catch(ignore);
}

async function diskOf(path: string): Promise<number | undefined> {
  const stats = await lstat(rawPath(path)).catch(ignore);
  return stats?.dev;
}
