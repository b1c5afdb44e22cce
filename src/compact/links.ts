// Someone who has made a symlink to an export wants it there as a file.
import { lstatSync, realpathSync } from 'node:fs';
import { attempt } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { rawPath } from '../common/raw-bytes.js';
import { createPacer } from '../common/timers.js';
import { forEachEntry } from '../storage/entries.js';

/** The real paths that the symlinks in a folder and below it lead to. It does not enter other file systems. */
export async function findLinkTargets(root: string, signal?: AbortSignal): Promise<Set<string>> {
  const pauseIfDue = createPacer(signal);
  const disk = diskOf(inFolder(root, '.'));
  const targets = new Set<string>();
  const waiting: string[] = [];
  const read = (folder: string): void =>
    forEachEntry(folder, (name, type) => {
      const path = inFolder(folder, name);
      if (type.isDirectory() && diskOf(path) === disk) waiting.push(path);
      const target = type.isSymbolicLink() ? realPathOf(path) : undefined;
      if (target !== undefined) targets.add(target);
    });
  read(root);
  for (let folder = waiting.pop(); folder !== undefined; folder = waiting.pop()) {
    await pauseIfDue();
    // A folder such as lost+found is closed to most users.
    attempt(() => read(folder));
  }
  return targets;
}

export function realPathOf(path: string): string | undefined {
  return attempt(() => realpathSync.native(rawPath(path)));
}

function diskOf(path: string): number | undefined {
  return attempt(() => lstatSync(rawPath(path)).dev);
}
