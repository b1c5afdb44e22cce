import { lstatSync, unlinkSync } from 'node:fs';
import { errorCode, systemError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { checksumPath } from './stale-checksum.js';

/**
 * The checksum goes first: no later run would find one whose export has gone.
 * The calls are synchronous, as trips to the thread pool would cost more than the work.
 */
export function deleteExport(path: string): void {
  deleteIfThere(checksumPath(path));
  deleteIfThere(path);
}

function deleteIfThere(path: string): void {
  try {
    const entry = lstatSync(path, { throwIfNoEntry: false });
    if (entry && !entry.isDirectory()) unlinkSync(path);
  } catch (error) {
    const code = errorCode(error);
    if (code !== 'ENOENT' && code !== 'ENAMETOOLONG') throw systemError(`delete ${quote(path)}`, error);
  }
}
