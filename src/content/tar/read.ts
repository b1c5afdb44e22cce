// This folder reads tar archives. This file goes through the entries, records.ts parses pax headers, sparse.ts expands
// sparse files, and end.ts handles what follows the last member.
// node-tar only decodes single headers, because its own parser drops sparse files and names that are not UTF-8.
import { Header } from 'tar/header';
import { ByteReader } from '../../common/byte-reader.js';
import { bytesOf, isZeros, type Bytes } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { decodeRaw } from '../../common/raw-bytes.js';
import { quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { pastLimit } from '../../formats/members.js';
import { isTarHeader, TAR_BLOCK } from '../../formats/signatures.js';
import type { Member } from '../../formats/types.js';
import { readTarEnd, skipPixzIndex, type OnTrailer } from './end.js';
import { expandSparse, readSparseMap } from './sparse.js';
import { parseRecords, wholeNumber, type Records } from './records.js';

const TYPES: Record<string, Member['type']> = {
  '\0': 'file',
  0: 'file',
  1: 'hardlink',
  2: 'symlink',
  3: 'special',
  4: 'special',
  5: 'folder',
  6: 'special',
  7: 'file',
  D: 'folder', // A folder in an incremental dump.
  S: 'file',
};
/**
 * The type flags of entries that are not members: GNU's long name and long link, pax's local and global records, a
 * volume label, and a Solaris ACL.
 */
const EXTENSIONS = 'LKxXgVA';
const LARGEST_EXTENSION = 16 * 1024 * 1024;

export interface TarOptions {
  /** If set, the reader reports damage here and searches for the next valid header, even past blocks of zeros. */
  onDamage?: (problem: string) => void;
  onTrailer?: OnTrailer;
}

export async function* readTar(bytes: Bytes, options: TarOptions = {}): AsyncIterable<Member> {
  const reader = new ByteReader(bytes);
  try {
    const global: Records = {};
    let local: Records = {};
    let isPax = false;
    for (;;) {
      const expectedAt = reader.position;
      const block = await nextHeader(reader, options);
      if (!block) return;
      // After a gap, the records that were read belong to a member that is lost.
      if (reader.position > expectedAt + TAR_BLOCK) local = {};
      const header = decodeNumbers(block);
      const flag = block.toString('latin1', 156, 157);
      if (EXTENSIONS.includes(flag)) {
        const records = await readExtension(reader, flag, header.size ?? 0);
        isPax ||= 'xXg'.includes(flag);
        Object.assign(flag === 'g' ? global : local, records);
      } else {
        const records = { ...global, ...local };
        // Old tars record the target's size for a hard link, but store no data. Only in pax can a hard link have data.
        if (flag === '1' && !isPax) header.size = 0;
        const { member, end } = await readMember(reader, block, header, records);
        yield member;
        await reader.skipTo(end);
        local = {};
      }
    }
  } finally {
    await reader.close();
  }
}

/** Returns the next header block, or undefined at the end of the tar. */
async function nextHeader(reader: ByteReader, { onDamage, onTrailer }: TarOptions): Promise<Buffer | undefined> {
  const start = reader.position;
  let block = await reader.exactly(TAR_BLOCK);
  if (isTarHeader(block)) return block;
  if (!onDamage) {
    if (!isZeros(block)) throw new Error(`bad tar header at byte ${start}`);
    const goesOn = await readTarEnd(reader, onTrailer);
    return goesOn ? reader.exactly(TAR_BLOCK) : undefined;
  }
  let isAllZeros = isZeros(block);
  while (!isTarHeader(block)) {
    if (isAllZeros) await skipPixzIndex(reader);
    if (await reader.atEnd()) break;
    block = await reader.exactly(TAR_BLOCK);
    isAllZeros &&= isZeros(block);
  }
  const isProperEnd = isAllZeros && reader.position - start > TAR_BLOCK;
  if (!isProperEnd) onDamage(`the tar is damaged from byte ${start} on, and members may be missing there`);
  return isTarHeader(block) ? block : undefined;
}

/**
 * Decodes a header with its name and owner blanked out. If a long name is truncated at a slash, node-tar would treat
 * the member as a folder and drop its size. node-tar also refuses some owner ids.
 */
function decodeNumbers(block: Buffer): Header {
  const copy = Buffer.from(block);
  copy.fill(0, 0, 100);
  copy.fill(0, 108, 124);
  return new Header(copy);
}

async function readExtension(reader: ByteReader, flag: string, size: number): Promise<Records> {
  if (size > LARGEST_EXTENSION) {
    const what = flag === 'L' || flag === 'K' ? 'a name' : 'an extended header';
    throw pastLimit(`it has ${what} of ${formatSize(size)}`);
  }
  const body = (await reader.exactly(padded(size))).subarray(0, size);
  if (flag === 'L') return { path: textAt(body, 0, size) };
  if (flag === 'K') return { linkpath: textAt(body, 0, size) };
  return 'VA'.includes(flag) ? {} : parseRecords(body);
}

async function readMember(
  reader: ByteReader,
  block: Buffer,
  header: Header,
  records: Records,
): Promise<{ member: Member; end: number }> {
  const flag = block.toString('latin1', 156, 157);
  const prefix = block.toString('latin1', 257, 263) === 'ustar\0' ? textAt(block, 345, 155) : '';
  const shortName = (prefix === '' ? '' : `${prefix}/`) + textAt(block, 0, 100);
  const name = records.sparseName || records.path || shortName;
  if (flag === 'M' || records.isContinued) throw continued(name);
  // POSIX says to treat an unknown type as a regular file.
  const flagged = TYPES[flag] ?? 'file';
  const type = flagged === 'file' && name.endsWith('/') ? 'folder' : flagged;
  // Only the folders of an incremental dump have data.
  const stored = type === 'folder' && flag !== 'D' ? 0 : wholeNumber(records.size ?? header.size ?? 0);
  const { start, sparse } = await readSparseMap(reader, block, records);
  const mtime = records.mtime === undefined ? header.mtime : new Date(records.mtime * 1000);
  const member: Member = {
    name,
    type,
    size: 0,
    mode: (header.mode ?? 0o644) & 0o7777,
    mtime: mtime && !Number.isNaN(mtime.getTime()) ? mtime : new Date(0),
    target: type.endsWith('link') ? records.linkpath || textAt(block, 157, 100) : undefined,
    warning: flag in TYPES ? undefined : `has the unknown type ${quote(flag)}`,
    content: bytesOf(),
  };
  // pax lets a hard link carry the data too.
  if (type === 'file' || type === 'hardlink') {
    member.size = sparse?.size ?? stored;
    member.content = sparse ? expandSparse(reader, sparse, start + stored) : reader.take(stored);
  }
  return { member, end: start + padded(stored) };
}

function continued(name: string): ArcteeError {
  return new ArcteeError('refused', `member ${quote(name)} is part of a multi-volume tar`, {
    hint: 'Use the tar that wrote it.',
  });
}

function textAt(block: Buffer, start: number, length: number): string {
  const end = block.indexOf(0, start);
  return decodeRaw(block.subarray(start, end === -1 ? start + length : Math.min(end, start + length)));
}

function padded(size: number): number {
  return Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
}
