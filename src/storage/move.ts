import { constants } from 'node:fs';
import { link, open, rename, unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, ignore } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { MINUTE } from '../common/time.js';
import { linuxCalls } from '../system/linux.js';
import { takeLock, type Unlock } from './lock/lock.js';
import { entryAt } from './target.js';

/**
 * `unsupported` means that this method does not work here, and that nothing has changed. A mount may report that with
 * any errno.
 */
type Attempt = 'moved' | 'taken' | 'unsupported';

/** A file name cannot contain a slash, so this name never clashes with a job's lock. */
const RENAME_LOCK = '/rename';
const RENAME_LOCK_WAIT = MINUTE;

/** Renames a file or a folder unless the new name is taken. Returns whether it was renamed. */
export async function moveIfFree(from: string, to: string): Promise<boolean> {
  let attempt = await renameNoReplace(from, to);
  if (attempt === 'unsupported') attempt = await moveByLink(from, to);
  if (attempt === 'unsupported') attempt = await renameUnderLock(from, to);
  return attempt === 'moved';
}

/** NFS and most FUSE file systems refuse this call. */
async function renameNoReplace(from: string, to: string): Promise<Attempt> {
  const linux = linuxCalls();
  if (!linux) return 'unsupported';
  try {
    await linux.renameNoReplace(from, to);
    return 'moved';
  } catch (error) {
    return errorCode(error) === 'EEXIST' ? 'taken' : 'unsupported';
  }
}

/**
 * Moves a file by linking and unlinking, since a new hard link never replaces a file. This is for regular files only: a
 * folder cannot be linked, and macOS would follow a symlink.
 */
async function moveByLink(from: string, to: string): Promise<Attempt> {
  const before = await entryAt(from).catch(ignore);
  if (!before?.isFile()) return 'unsupported';
  try {
    await link(rawPath(from), rawPath(to));
  } catch (error) {
    // NFS may report a failure when it repeats a request that had succeeded. The link count shows whether it had.
    const after = await entryAt(from).catch(ignore);
    const isLinked = after !== undefined && after.nlink > before.nlink;
    if (!isLinked) return errorCode(error) === 'EEXIST' ? 'taken' : 'unsupported';
  }
  // If this fails, a later run deletes the hidden name.
  await unlink(rawPath(from)).catch(ignore);
  await notifyWatchers(to).catch(ignore);
  return 'moved';
}

/**
 * Opens the file for writing and closes it. A program that watches the folder waits for a rename or for such a close,
 * and would miss a new link.
 */
async function notifyWatchers(path: string): Promise<void> {
  const file = await open(rawPath(path), constants.O_WRONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  await file.close();
}

/**
 * The last resort: checks that the name is free, then renames. The lock keeps other runs of arctee from taking the name
 * in between.
 */
async function renameUnderLock(from: string, to: string): Promise<Attempt> {
  // A sandbox may forbid the lock's socket. The export must not fail because of that.
  const withoutLock: Unlock = () => Promise.resolve();
  const unlock = await takeLock(dirname(to), RENAME_LOCK, RENAME_LOCK_WAIT).catch(() => withoutLock);
  if (!unlock) throw new Error('another run of arctee is stuck as it renames a file in that folder');
  try {
    if (await entryAt(to)) return 'taken';
    await rename(rawPath(from), rawPath(to));
    return 'moved';
  } finally {
    await unlock();
  }
}
