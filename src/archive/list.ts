import { ArcteeError, firstCause } from '../common/errors.js';
import { A_SIGNAL, checkOptionTypes, checkPathType } from '../common/option-types.js';
import { quote } from '../common/text.js';
import type { Members } from '../formats/types.js';
import { inspect, type Inspected } from './inspect.js';
import { asMember, readMembers } from './members.js';
import { openSource } from './source.js';

export interface ArchiveMember {
  /** As stored. A byte that is not UTF-8 appears as one of U+DC80 to U+DCFF. */
  name: string;
  type: 'file' | 'folder' | 'symlink' | 'hardlink' | 'special';
  size: number;
  /** Permission bits, or null where the archive records none. */
  mode: number | null;
  mtime: Date;
  /** What a link points to. */
  target: string | null;
}

/** The members of an archive, in its order. A compressed file has one. */
export async function* listArchive(
  archive: string,
  options: { signal?: AbortSignal } = {},
): AsyncIterable<ArchiveMember> {
  checkPathType(archive);
  checkOptionTypes(options, { signal: A_SIGNAL });
  const source = await openSource(archive, options.signal);
  try {
    const inspected = await inspect(source);
    for await (const { name, type, size, mode = null, mtime, target = null } of await openArchive(inspected, true)) {
      yield { name, type, size, mode, mtime, target };
    }
  } catch (error) {
    throw firstCause(error, options.signal);
  } finally {
    await source.close();
  }
}

/** The members of what must be an archive or a compressed file. */
export async function openArchive(inspected: Inspected, measure: boolean): Promise<Members> {
  const { source } = inspected;
  if (inspected.archive) return readMembers(inspected);
  if (inspected.compressor) return [await asMember(inspected, measure)];
  throw new ArcteeError('refused', `${quote(source.name)} is neither an archive nor a compressed file`, {
    hint: '`arctee formats` lists what arctee reads. If this was a download, it may be an error page.',
  });
}
