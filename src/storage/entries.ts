import { opendirSync, type Dir, type Dirent } from 'node:fs';
import { errorCode, systemError } from '../common/errors.js';
import { quote } from '../common/text.js';

const ENTRIES_AT_ONCE = 512;

/** The entries come a few at a time, as a folder may hold a great many. What is no folder has none. */
export function forEachEntry(folder: string, visit: (entry: Dirent) => void, isDone = (): boolean => false): void {
  let entries: Dir | undefined;
  try {
    entries = opendirSync(folder, { bufferSize: ENTRIES_AT_ONCE });
    for (let entry = entries.readSync(); entry && !isDone(); entry = entries.readSync()) visit(entry);
  } catch (error) {
    const isNoFolder = !entries && ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errorCode(error) ?? '');
    if (!isNoFolder) throw systemError(`list the folder ${quote(folder)}`, error);
  } finally {
    entries?.closeSync();
  }
}
