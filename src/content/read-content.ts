import { basename } from 'node:path';
import { stillEncrypted } from './decrypt.js';
import type { Inspected } from './inspect.js';
import { checkFormatIntegrity } from './integrity.js';
import { readMembers } from './members.js';
import { formatOfName } from './recognise.js';
import { allowTrailers } from './tar/end.js';
import type { Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { closestWord, quote } from '../common/text.js';
import { plainName } from '../formats/members.js';
import { splitName, stemOf } from '../formats/names.js';
import { FORMATS } from '../formats/table.js';
import type { Member } from '../formats/types.js';

/** A hard link without data, and its index among the members. */
interface Link {
  target: string;
  index: number;
}

/** The archives that an export can be packed in. */
const CONTAINERS = FORMATS.filter(({ kind }) => kind === 'container').map(({ name }) => name);
/** Concatenated tars are allowed here, because they can be printed unchanged as one stream. */
const PRINTABLE = allowTrailers('tar', 'text');
/** Caches `containsOneFile`, which may decode the entire file. `diff` and `repack` call it several times. */
const oneFileAnswers = new WeakMap<Inspected, boolean>();

/** Yields what the export's command printed: the decompressed file, or the only file in an archive. */
export async function* readContent(inspected: Inspected): Bytes {
  if (await containsOneFile(inspected)) return yield* memberAt(inspected, 0);
  if (isPackedArchive(inspected)) {
    throw new ArcteeError('refused', `${quote(inspected.source.name)} does not hold exactly one file`, {
      hint: 'Choose one with --member NAME (`arctee list` shows them), or unpack all with `arctee extract`.',
    });
  }
  yield* readRaw(inspected);
}

/** Yields the decompressed file. An archive is not unpacked. */
export async function* readRaw(inspected: Inspected): Bytes {
  // If an archive is not compressed, only its own structure can show that it is truncated.
  if (CONTAINERS.includes(inspected.archive ?? '') && !inspected.compressor)
    await checkFormatIntegrity({ ...inspected, onTrailer: PRINTABLE });
  yield* inspected.bytes();
}

/**
 * Whether the file is a 7z or zip that must be unpacked to get its content. A zip with a name like `.xlsx` or `.jar` is
 * a document, so its content is the file itself.
 */
export function isPackedArchive({ archive, source }: Inspected): boolean {
  return archive === '7z' || (archive === 'zip' && formatOfName(source.name) !== undefined);
}

/** Whether the file is an archive with exactly one file in it, and that inner file counts as the content. */
export async function containsOneFile(inspected: Inspected): Promise<boolean> {
  const answer = oneFileAnswers.get(inspected) ?? (await scanForOneFile(inspected));
  oneFileAnswers.set(inspected, answer);
  return answer;
}

async function scanForOneFile(inspected: Inspected): Promise<boolean> {
  if (!CONTAINERS.includes(inspected.archive ?? '')) return false;
  // A zip with other data before it, such as a self-extracting program, contains more than its one member.
  const hasPrefix = inspected.archive === 'zip' && !inspected.head.toString('latin1', 0, 2).startsWith('PK');
  if (hasPrefix && !isPackedArchive(inspected)) return false;
  const { name } = inspected.source;
  // arctee never creates a tar under a name like `x.zst`, so a tar in such a file is what the command printed.
  const { compressor, container } = splitName(basename(name));
  const mayBePacked = (member: Member): boolean =>
    inspected.archive !== 'tar' || !compressor || container !== undefined || member.name === stemOf(name);
  let count = 0;
  for await (const member of readMembers({ ...inspected, onTrailer: PRINTABLE })) {
    if (count++ > 0 || member.type !== 'file' || !mayBePacked(member)) return false;
  }
  return count === 1;
}

/** Yields the content that extraction would give the named member: its last version, with hard links followed. */
export async function* readMember(inspected: Inspected, name: string): Bytes {
  const { source } = inspected;
  if (inspected.archive) return yield* memberAt(inspected, await findMember(inspected, name, Infinity));
  if (inspected.isEncrypted) throw stillEncrypted(source.name);
  if (inspected.compressor && name === stemOf(source.name)) return yield* inspected.bytes();
  throw new ArcteeError('refused', `${quote(source.name)} is not an archive`, { hint: 'Drop --member.' });
}

/** Yields one member's content and stops. Call it only after a pass over all members has checked the archive. */
async function* memberAt(inspected: Inspected, wanted: number): Bytes {
  let index = 0;
  for await (const member of readMembers(inspected)) if (index++ === wanted) return yield* member.content;
}

async function findMember(inspected: Inspected, name: string, before: number): Promise<number> {
  const wanted = plainName(name);
  let found: { index: number; member: Member } | undefined;
  let similar: string | undefined;
  let index = 0;
  for await (const member of readMembers(inspected)) {
    const own = plainName(member.name);
    // cpio keeps the data of a file with its last hard link.
    const carriesIt = member.type === 'hardlink' && member.size > 0 && plainName(member.target ?? '') === wanted;
    if ((own === wanted && index < before) || carriesIt) found = { index, member };
    else similar ??= basename(own) === wanted ? own : closestWord(wanted, [own]);
    index++;
  }
  const archive = quote(inspected.source.name);
  if (!found) {
    const hint = similar === undefined ? '`arctee list` shows its members.' : `Did you mean ${quote(similar)}?`;
    throw new ArcteeError('refused', `${archive} has no member ${quote(name)}`, { hint });
  }
  const { type, size, target = '' } = found.member;
  if (type === 'file' || size > 0) return found.index;
  if (type === 'hardlink') {
    const link = { target, index: found.index };
    const isLinkToLink = before !== Infinity;
    const last = isLinkToLink ? await followLinks(inspected, link) : link;
    return findMember(inspected, last.target, last.index);
  }
  const what = type === 'symlink' ? `a symlink to ${quote(target)}` : type === 'folder' ? 'a folder' : 'a device';
  throw new ArcteeError('refused', `member ${quote(name)} of ${archive} is ${what}`, { hint: 'Name a file.' });
}

/**
 * Returns the last link in a chain of hard links. This takes one pass for the entire chain, but keeps every name in
 * memory, so it is used only for the rare link that points to another link.
 */
async function followLinks(inspected: Inspected, first: Link): Promise<Link> {
  const members: { name: string; linksTo?: string }[] = [];
  // Maps a file's name to the index of the last hard link that carries its data.
  const carriers = new Map<string, number>();
  for await (const { name, type, size, target = '' } of readMembers(inspected)) {
    if (type === 'hardlink' && size > 0) carriers.set(plainName(target), members.length);
    members.push({ name: plainName(name), linksTo: type === 'hardlink' && size === 0 ? target : undefined });
  }
  let link = first;
  let wanted = plainName(link.target);
  for (let index = first.index - 1; index >= 0; index--) {
    const member = members[index];
    if (member?.name !== wanted) continue;
    const hasLaterData = (carriers.get(wanted) ?? -1) > index;
    if (member.linksTo === undefined || hasLaterData) break;
    link = { target: member.linksTo, index };
    wanted = plainName(link.target);
  }
  return link;
}
