import { openExport } from '../bundles/open.js';
import { ArcteeError, firstCause } from '../common/errors.js';
import { quote } from '../common/text.js';
import { DECRYPT_OPTIONS, stillEncrypted } from '../content/decrypt.js';
import { loadEncoding } from '../content/encodings.js';
import { inspect, type Inspected } from '../content/inspect.js';
import { asMember, readMembers } from '../content/members.js';
import type { Members } from '../formats/types.js';
import { checkOptionTypes, checkPathType } from '../options/check.js';
import { option, type GivenOptions } from '../options/declare.js';
import { text } from '../options/values.js';

export interface ArchiveMember {
  /** The name as it is stored. A byte that is not valid UTF-8 appears as a code point from U+DC80 to U+DCFF. */
  name: string;
  type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'special';
  size: number;
  /** The permission bits, or null if the archive records none. */
  mode: number | null;
  mtime: Date;
  /** What a link points to. */
  target: string | null;
}

export const LIST_OPTIONS = {
  /** The code page of names that are not in UTF-8, such as `shift_jis` or `cp866`. */
  encoding: option(
    '--encoding',
    text('NAME'),
    'Character encoding of file names that are not UTF-8, such as shift_jis or cp866',
    {
      mistakenAs: ['--charset'],
    },
  ),
  ...DECRYPT_OPTIONS,
};

export type ListOptions = GivenOptions<typeof LIST_OPTIONS>;

/** Yields the members of an archive, in the archive's order. A compressed file has one member. */
export async function* listArchive(archive: string, options: ListOptions = {}): AsyncIterable<ArchiveMember> {
  checkPathType(archive);
  checkOptionTypes(options, LIST_OPTIONS);
  const decodeName = await loadEncoding(options.encoding);
  const source = await openExport(archive, options);
  try {
    const inspected = { ...(await inspect(source)), decodeName };
    const members = await openArchive(inspected, true);
    for await (const { name, type, size, mode = null, mtime, target = null } of members) {
      yield { name, type, size, mode, mtime, target };
    }
  } catch (error) {
    throw firstCause(error, options.signal);
  } finally {
    await source.close();
  }
}

/**
 * Returns the members of an archive, or a compressed or decrypted file as one member. Throws for any other file. With
 * `measure`, such a single member is decoded once to find its size.
 */
export async function openArchive(inspected: Inspected, measure: boolean): Promise<Members> {
  const { source } = inspected;
  if (inspected.archive) return readMembers(inspected);
  if (inspected.compressor || source.stored) return [await asMember(inspected, measure)];
  if (inspected.isEncrypted) throw stillEncrypted(source.name);
  throw new ArcteeError('refused', `${quote(source.name)} is neither an archive nor a compressed file`, {
    hint: '`arctee formats` lists what arctee reads. If this was a download, it may be an error page.',
  });
}
