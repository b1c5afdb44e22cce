// Lists a folder. A path that is missing or is not a folder counts as having no entries.
import { opendirSync, type Dir, type Dirent } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { errorCode, systemError } from '../common/errors.js';
import { decodeRaw, rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';

export type EntryType = Pick<Dirent, 'isFile' | 'isDirectory' | 'isSymbolicLink'>;

type Visit = (name: string, type: EntryType) => void;

const ENTRIES_AT_ONCE = 512;
/**
 * Node puts this character in place of a byte that is not UTF-8. Reading names as bytes is much slower, so a folder is
 * read again that way only if a name contains this character.
 */
const REPLACEMENT_CHARACTER = '\ufffd';

/**
 * Calls `visit` for each entry. It avoids `opendir`, which makes a blocking `lstat` call if the mount does not report
 * the type of an entry.
 */
export async function forEachEntry(folder: string, visit: Visit): Promise<void> {
  const failed = (error: unknown): [] => throwUnlessNoFolder(folder, error);
  const entries = await readdir(rawPath(folder), { withFileTypes: true }).catch(failed);
  for (const entry of entries) if (!entry.name.includes(REPLACEMENT_CHARACTER)) visit(entry.name, entry);
  if (!entries.some(({ name }) => name.includes(REPLACEMENT_CHARACTER))) return;
  const rawEntries = await readdir(rawPath(folder), { withFileTypes: true, encoding: 'buffer' }).catch(failed);
  for (const entry of rawEntries) visitIfRaw(entry.name, entry, visit);
}

/**
 * Calls `visit` for each entry, and reads the entries in batches. It blocks the thread. That suits `status`, which may
 * list a million entries and has nothing to clean up.
 */
export function forEachEntrySync(folder: string, visit: Visit): void {
  let hasRawNames = false;
  readEntriesSync(folder, 'utf8', (entry) => {
    if (entry.name.includes(REPLACEMENT_CHARACTER)) hasRawNames = true;
    else visit(entry.name, entry);
  });
  if (hasRawNames) readEntriesSync(folder, 'buffer', (entry) => visitIfRaw(Buffer.from(entry.name), entry, visit));
}

function readEntriesSync(folder: string, encoding: string, visit: (entry: Dirent) => void): void {
  let entries: Dir | undefined;
  try {
    entries = opendirSync(rawPath(folder), { bufferSize: ENTRIES_AT_ONCE, encoding: encoding as BufferEncoding });
    for (let entry = entries.readSync(); entry; entry = entries.readSync()) visit(entry);
  } catch (error) {
    if (entries) throw systemError(`list the folder ${quote(folder)}`, error);
    throwUnlessNoFolder(folder, error);
  } finally {
    entries?.closeSync();
  }
}

function visitIfRaw(name: Buffer, type: EntryType, visit: Visit): void {
  if (name.toString().includes(REPLACEMENT_CHARACTER)) visit(decodeRaw(name), type);
}

function throwUnlessNoFolder(folder: string, error: unknown): [] {
  if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes(errorCode(error) ?? '')) return [];
  throw systemError(`list the folder ${quote(folder)}`, error);
}
