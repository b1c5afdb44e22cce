// Hidden names, and clearing up those that dead runs have left.
import { unlinkSync } from 'node:fs';
import { chmod, lstat, mkdir, realpath, rmdir, unlink } from 'node:fs/promises';
import { resolve } from 'node:path';
import { cannot, ignore } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { rawPath } from '../common/raw-bytes.js';
import { createPacer } from '../common/timers.js';
import { quote } from '../common/text.js';
import { forEachEntry } from './entries.js';
import { isMakerAlive, newHiddenName, parseHiddenName, showPresence, type Maker } from './maker.js';

/** Where nothing tells whether a run is alive, one that has written nothing for a week is not. */
const LONGEST_SILENCE = 7 * 86400e3;

export function hiddenPath(folder: string): string {
  return inFolder(folder, newHiddenName(folder));
}

/** Makes a hidden folder that only our user can enter. Its path is absolute, since a program may change its folder. */
export async function makePrivateFolder(parent: string): Promise<string> {
  const folder = hiddenPath(await realpath(parent).catch(() => resolve(parent)));
  await mkdir(folder, 0o700).catch(cannot(`write in ${quote(parent)}`));
  return folder;
}

/** For work that makes hidden names in the folder. It first removes those of dead runs. */
export async function workIn<T>(folder: string, work: () => Promise<T>): Promise<T> {
  await sweep(folder);
  const leave = await showPresence(folder);
  try {
    return await work();
  } finally {
    await leave();
  }
}

/** Removes what dead runs have left in the folder. It never fails. `onlyOwn` is for a folder that all users share. */
export async function sweep(folder: string, { onlyOwn = false } = {}): Promise<void> {
  for (const [path, maker] of hiddenPathsIn(folder)) {
    if (onlyOwn && !(await isOwn(path))) continue;
    const isAlive = (await isMakerAlive(maker, folder)) ?? (await hasChangedLately(path));
    if (!isAlive) await removeTree(path).catch(ignore);
  }
}

function hiddenPathsIn(folder: string): Map<string, Maker> {
  const makers = new Map<string, Maker>();
  try {
    forEachEntry(folder, (name) => {
      const maker = parseHiddenName(name);
      if (maker) makers.set(inFolder(folder, name), maker);
    });
  } catch {
    // A folder may be open for writing and closed for listing.
  }
  return makers;
}

async function isOwn(path: string): Promise<boolean> {
  const stats = await lstat(path).catch(ignore);
  return stats !== undefined && stats.uid === process.geteuid?.();
}

async function hasChangedLately(path: string): Promise<boolean> {
  const stats = await lstat(path).catch(ignore);
  return stats === undefined || Date.now() - stats.ctimeMs <= LONGEST_SILENCE;
}

/** Unlike `fs.rm` it gets through read-only folders. It follows no symlink. */
export async function removeTree(path: string): Promise<void> {
  const raw = rawPath(path);
  const entry = await lstat(raw);
  if (!entry.isDirectory()) return unlink(raw);
  await chmod(raw, 0o700).catch(ignore);
  const pauseIfDue = createPacer();
  for (let batch = someEntriesOf(path); batch.size > 0; batch = someEntriesOf(path)) {
    for (const [name, isFolder] of batch) {
      await pauseIfDue();
      // For many small files, trips to the thread pool would cost more than the work.
      if (isFolder) await removeTree(inFolder(path, name));
      else unlinkSync(rawPath(inFolder(path, name)));
    }
  }
  await rmdir(raw);
}

/** Their names, each with whether it is a folder. All at once they could fill the memory. */
function someEntriesOf(folder: string): Map<string, boolean> {
  const entries = new Map<string, boolean>();
  forEachEntry(
    folder,
    (name, type) => entries.set(name, type.isDirectory()),
    () => entries.size >= 2000,
  );
  return entries;
}
