import { lstat, unlink } from 'node:fs/promises';
import { errorCode, ignore, systemError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { checksumPath } from './stale-checksum.js';

/** Deletes an export and its checksum. The checksum is first: no later run would find it once the export is gone. */
export async function deleteExport(path: string): Promise<void> {
  await deleteIfThere(checksumPath(path));
  await deleteIfThere(path);
}

async function deleteIfThere(path: string): Promise<void> {
  try {
    await unlink(path);
  } catch (error) {
    if (['ENOENT', 'ENAMETOOLONG'].includes(errorCode(error) ?? '')) return;
    // A folder of that name is not ours to delete.
    const entry = await lstat(path).catch(ignore);
    if (!entry?.isDirectory()) throw systemError(`delete ${quote(path)}`, error);
  }
}
