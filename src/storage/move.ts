import { constants } from 'node:fs';
import { link, open, rename, unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, ignore } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { MINUTE } from '../common/time.js';
import { linuxCalls } from '../system/linux.js';
import { takeLock, type Unlock } from './lock/lock.js';
import { entryAt } from './target.js';

/** `unsupported` means that this way is closed here, and nothing has changed. Mounts say that with any errno. */
type Attempt = 'moved' | 'taken' | 'unsupported';

/** No file has this name, so no job's lock has it either. */
const RENAME_LOCK = '/rename';
const RENAME_LOCK_WAIT = MINUTE;

/** Renames a file or a folder unless the new name is taken, and tells whether it did. */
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

/** A new hard link never replaces a file. A folder cannot have one, and macOS would follow a symlink. */
async function moveByLink(from: string, to: string): Promise<Attempt> {
  const before = await entryAt(from).catch(ignore);
  if (!before?.isFile()) return 'unsupported';
  try {
    await link(rawPath(from), rawPath(to));
  } catch (error) {
    // NFS may report a failure when it repeats a request that had succeeded. The count of links shows that.
    const after = await entryAt(from).catch(ignore);
    const isLinked = after !== undefined && after.nlink > before.nlink;
    if (!isLinked) return errorCode(error) === 'EEXIST' ? 'taken' : 'unsupported';
  }
  // If this fails, the hidden name is swept later.
  await unlink(rawPath(from)).catch(ignore);
  await notifyWatchers(to).catch(ignore);
  return 'moved';
}

/** A watcher of the folder waits for a rename, or for a file that was open for writing to close. A link is neither. */
async function notifyWatchers(path: string): Promise<void> {
  const file = await open(rawPath(path), constants.O_WRONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  await file.close();
}

/** The last resort is to look and then rename. The lock keeps other runs of arctee from doing so in between. */
async function renameUnderLock(from: string, to: string): Promise<Attempt> {
  // A sandbox may forbid the lock's socket, and that must not cost the export.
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
