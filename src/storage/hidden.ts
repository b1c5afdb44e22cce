// Temporary files and folders get hidden names. This file creates such names, and deletes what dead runs have left.
import { chmod, lstat, mkdir, readdir, realpath, rmdir, unlink } from 'node:fs/promises';
import { resolve } from 'node:path';
import { cannot, ignore, succeeds } from '../common/errors.js';
import { mapInParallel } from '../common/in-parallel.js';
import { inFolder } from '../common/paths.js';
import { decodeRaw, rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { WEEK } from '../common/time.js';
import { isOwnerAlive, newHiddenName, parseHiddenName, markFolderInUse, type Owner } from './owner.js';

/** If we cannot find out whether a run is alive, it counts as dead once its file has not changed for this long. */
const MAX_IDLE_TIME = WEEK;

export function hiddenPath(folder: string): string {
  return inFolder(folder, newHiddenName(folder));
}

/**
 * Creates a hidden folder that only our user can enter. Returns an absolute path, since the program that gets the path
 * may change its current folder.
 */
export async function makePrivateFolder(parent: string): Promise<string> {
  const folder = hiddenPath(await realpath(parent).catch(() => resolve(parent)));
  await mkdir(folder, 0o700).catch(cannot(`write in ${quote(parent)}`));
  return folder;
}

/**
 * Runs work that creates hidden names in the folder. It first deletes what dead runs have left there, and marks the
 * folder as in use until the work ends.
 */
export async function withFolderInUse<T>(folder: string, work: () => Promise<T>): Promise<T> {
  await sweep(folder);
  const unmark = await markFolderInUse(folder);
  try {
    return await work();
  } finally {
    await unmark();
  }
}

/**
 * Deletes the temporary files that dead runs have left in the folder. It never fails. With `onlyOwn` it skips the files
 * of other users, which is meant for a shared folder such as /tmp.
 */
export async function sweep(folder: string, { onlyOwn = false } = {}): Promise<void> {
  for (const [path, owner] of await hiddenPathsIn(folder)) {
    if (onlyOwn && !(await isOwn(path))) continue;
    const isAlive = (await isOwnerAlive(owner, folder)) ?? (await hasChangedLately(path));
    if (!isAlive) await removeTree(path).catch(ignore);
  }
}

async function hiddenPathsIn(folder: string): Promise<Map<string, Owner>> {
  const owners = new Map<string, Owner>();
  // We may have permission to write in a folder but not to list it.
  const names = await readdir(folder).catch(() => []);
  for (const name of names) {
    const owner = parseHiddenName(name);
    if (owner) owners.set(inFolder(folder, name), owner);
  }
  return owners;
}

async function isOwn(path: string): Promise<boolean> {
  const stats = await lstat(path).catch(ignore);
  return stats !== undefined && stats.uid === process.geteuid?.();
}

async function hasChangedLately(path: string): Promise<boolean> {
  const stats = await lstat(path).catch(ignore);
  return stats === undefined || Date.now() - stats.ctimeMs <= MAX_IDLE_TIME;
}

/** Deletes a file or a folder tree. Unlike `fs.rm`, it can delete inside read-only folders. It follows no symlink. */
export async function removeTree(path: string): Promise<void> {
  const raw = rawPath(path);
  const entry = await lstat(raw);
  if (!entry.isDirectory()) return unlink(raw);
  await chmod(raw, 0o700).catch(ignore);
  // Read as Latin-1, names keep their bytes, and take less memory than buffers.
  const names = await readdir(raw, 'latin1');
  const pathOf = (name: string): string => inFolder(path, decodeRaw(Buffer.from(name, 'latin1')));
  // Most entries are files, so try `unlink` on each entry first.
  const isRemoved = await mapInParallel(names, (name) => succeeds(unlink(rawPath(pathOf(name)))));
  for (const name of names.filter((_, index) => !isRemoved[index])) await removeTree(pathOf(name));
  await rmdir(raw);
}
