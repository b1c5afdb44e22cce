import { mkdir, open, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, errorCode, ignore, systemError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { isOn } from './file-system.js';

/** The error codes by which exFAT, CIFS and FUSE report an unsupported call, as opposed to a real failure. */
export const REFUSALS = ['EPERM', 'EACCES', 'EINVAL', 'ENOSYS', 'ENOTSUP', 'EOPNOTSUPP'];

/**
 * Flushes the folder's entries to disk. Until then, a power cut can lose the name of a new file. Returns false if the
 * flush is not supported or not allowed.
 */
export async function syncFolder(folder: string): Promise<boolean> {
  try {
    await syncPath(folder);
    return true;
  } catch (error) {
    if ([...REFUSALS, 'EBADF'].includes(errorCode(error) ?? '')) return false;
    throw systemError(`flush the folder ${quote(folder)} to disk`, error);
  }
}

async function syncPath(path: string): Promise<void> {
  const handle = await open(rawPath(path), 'r');
  try {
    await touchOnExt4(handle, path).catch(ignore);
    await handle.sync();
  } finally {
    await handle.close().catch(ignore);
  }
}

/**
 * Sets the folder's times to their current values, which marks its inode as changed. On ext4 without a journal, Linux
 * 6.1 flushes the disk's own cache only if fsync finds a changed inode, and a rename does not count as a change. Only
 * the folder's owner may set the times.
 */
async function touchOnExt4(folder: FileHandle, path: string): Promise<void> {
  if (!(await isOn('ext4', path))) return;
  const { atimeMs, mtimeMs } = await folder.stat();
  await folder.utimes(atimeMs / 1000, mtimeMs / 1000);
}

/**
 * Creates `folder` and its missing parents, and flushes them to disk. Returns the folders it created, innermost first.
 * It never creates `base`: if `base` is missing, a disk was unmounted.
 */
export async function makeFolders(folder: string, base?: string): Promise<string[]> {
  const parent = dirname(folder);
  if (folder === base || folder === parent) return [];
  // Below `base`, even an existing folder is flushed: the run that created it may have died before flushing it.
  const made = base === undefined ? [] : await makeFolders(parent, base);
  try {
    await mkdir(folder);
    made.unshift(folder);
  } catch (error) {
    if (errorCode(error) === 'ENOENT' && base === undefined) {
      const parents = await makeFolders(parent);
      if (parents.length > 0) return [...(await makeFolders(folder)), ...parents];
    }
    if (errorCode(error) !== 'EEXIST') cannot(`create the folder ${quote(folder)}`)(error);
  }
  if (base !== undefined || made.length > 0) await syncFolder(parent);
  return made;
}
