import { opendirSync, type Dir, type Dirent } from 'node:fs';
import { errorCode, systemError } from '../common/errors.js';
import { decodeRaw, rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';

export type EntryType = Pick<Dirent, 'isFile' | 'isDirectory' | 'isSymbolicLink'>;

const ENTRIES_AT_ONCE = 512;
/** What Node makes of a byte that is not UTF-8. */
const REPLACED = '\ufffd';

/** The entries come a few at a time, as a folder may hold a great many. What is no folder has none. */
export function forEachEntry(
  folder: string,
  visit: (name: string, type: EntryType) => void,
  isDone = (): boolean => false,
): void {
  let hasRawNames = false;
  readEntries(folder, 'utf8', isDone, (entry) => {
    if (entry.name.includes(REPLACED)) hasRawNames = true;
    else visit(entry.name, entry);
  });
  if (!hasRawNames) return;
  // Names come much slower as bytes, so only these few do.
  readEntries(folder, 'buffer', isDone, (entry) => {
    const bytes = Buffer.from(entry.name);
    if (bytes.toString().includes(REPLACED)) visit(decodeRaw(bytes), entry);
  });
}

function readEntries(folder: string, encoding: string, isDone: () => boolean, visit: (entry: Dirent) => void): void {
  let entries: Dir | undefined;
  try {
    entries = opendirSync(rawPath(folder), { bufferSize: ENTRIES_AT_ONCE, encoding: encoding as BufferEncoding });
    for (let entry = entries.readSync(); entry && !isDone(); entry = entries.readSync()) visit(entry);
  } catch (error) {
    const isNoFolder = !entries && ['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errorCode(error) ?? '');
    if (!isNoFolder) throw systemError(`list the folder ${quote(folder)}`, error);
  } finally {
    entries?.closeSync();
  }
}
