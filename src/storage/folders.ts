import { mkdir, open, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, errorCode, ignore, systemError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { isOn } from './file-system.js';

/** How exFAT, CIFS and FUSE say that they do not do something, as opposed to failing at it. */
export const REFUSALS = ['EPERM', 'EACCES', 'EINVAL', 'ENOSYS', 'ENOTSUP', 'EOPNOTSUPP'];

/** A name is the folder's data: until this returns, a power cut can lose it. False if the flush was refused. */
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
 * On ext4 without a journal, Linux 6.1 empties the disk's own cache only if the fsync finds a changed inode, and a
 * rename does not count as that. Setting the folder's times to what they are does. Only its owner may do so.
 */
async function touchOnExt4(folder: FileHandle, path: string): Promise<void> {
  if (!(await isOn('ext4', path))) return;
  const { atimeMs, mtimeMs } = await folder.stat();
  await folder.utimes(atimeMs / 1000, mtimeMs / 1000);
}

/**
 * Makes `folder` and its missing parents durably, and returns those it made, innermost first.
 * It never makes `base`: if that has gone, a disk was unmounted.
 */
export async function makeFolders(folder: string, base?: string): Promise<string[]> {
  const parent = dirname(folder);
  if (folder === base || folder === parent) return [];
  // Below a base even a folder that exists is flushed: the run that made it may not have got that far.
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
