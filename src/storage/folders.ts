import { mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, errorCode, tolerate } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';

/** How exFAT, CIFS and FUSE say that they do not do something, as opposed to failing at it. */
export const REFUSALS = ['EPERM', 'EACCES', 'EINVAL', 'ENOSYS', 'ENOTSUP', 'EOPNOTSUPP'];

/** A name is the folder's data: until this returns, a power cut can lose it. */
export async function syncFolder(folder: string): Promise<void> {
  await syncPath(folder)
    .catch(tolerate(...REFUSALS, 'EBADF'))
    .catch(cannot(`flush the folder ${quote(folder)} to disk`));
}

async function syncPath(path: string): Promise<void> {
  const handle = await open(rawPath(path), 'r');
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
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
