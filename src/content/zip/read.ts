// This folder reads zip archives. This file lists the members with yauzl, and checks each of them. bounds.ts finds the
// zip within the file, caching-reader.ts feeds it to yauzl, names.ts decodes the names, and methods.ts handles the
// compression methods that Node lacks.
import { createInflateRaw, inflateRawSync } from 'node:zlib';
import { fromRandomAccessReaderPromise, type Entry, type LocalFileHeader, type ZipFile } from 'yauzl';
import { bytesOf, firstBytes, type Bytes } from '../../common/bytes.js';
import { ArcteeError, reasonOf } from '../../common/errors.js';
import { decodeRaw } from '../../common/raw-bytes.js';
import { quote } from '../../common/text.js';
import { CHUNK_SIZE, throughZlib } from '../../formats/engines/zlib-stream.js';
import { LONGEST_LINK, typeOfMode } from '../../formats/members.js';
import type { Member } from '../../formats/types.js';
import { CachingReader } from './caching-reader.js';
import { checkContent } from '../check-member.js';
import type { Inspected } from '../inspect.js';
import { findOwnZipBounds } from './bounds.js';
import { decodeByProgram } from './methods.js';
import { isSameName, nameOf } from './names.js';

interface OpenZip {
  archive: ZipFile;
  reader: CachingReader;
  inspected: Inspected;
}

const UNIX_HOSTS = [3, 19];
const DESCRIPTOR_FLAG = 0x8;
const DOS_FOLDER = 0x10;
const STORED = 0;
const DEFLATED = 8;
/** A member up to this size is inflated in one call, which saves several trips to the thread pool. */
const SMALL = 256 * 1024;

export async function* readZip(inspected: Inspected): AsyncIterable<Member> {
  for await (const [zip, entry] of readDirectory(inspected)) yield await toMember(zip, entry);
}

export async function hasReadableDirectory(inspected: Inspected): Promise<boolean> {
  const entries = readDirectory(inspected);
  try {
    let next = await entries.next();
    while (!next.done) next = await entries.next();
    return true;
  } catch {
    return false;
  }
}

async function* readDirectory(inspected: Inspected): AsyncGenerator<[OpenZip, Entry], void> {
  const bounds = await findOwnZipBounds(inspected.source, inspected.head);
  if (!bounds) throw new Error('the directory at its end is missing');
  const reader = new CachingReader(inspected.source.handle, bounds);
  try {
    const options = { decodeStrings: false, autoClose: false, validateEntrySizes: false };
    const archive = await fromRandomAccessReaderPromise(reader, reader.size, options);
    const start = cursorOf(archive);
    for await (const entry of archive.eachEntry()) yield [{ archive, reader, inspected }, entry];
    await checkEnd(archive, start, reader);
  } catch (error) {
    if (/multi-disk/.test(reasonOf(error)))
      throw refusal('it is one part of a multi-part zip', '`zip -s 0` joins them.');
    if (/strong encryption/.test(reasonOf(error))) throw refusal('it is encrypted', 'Open it with 7z.');
    throw error;
  }
}

async function toMember(zip: OpenZip, entry: Entry): Promise<Member> {
  const isFromUnix = UNIX_HOSTS.includes(entry.versionMadeBy >> 8);
  const unixMode = isFromUnix ? entry.externalFileAttributes >>> 16 : 0;
  const name = nameOf(entry, isFromUnix, zip.inspected.decodeName);
  const type = typeOf(entry, name, unixMode);
  // A member whose local header is damaged is still listed, but reading its content fails.
  const header = await readHeader(zip.archive, entry).catch((error: unknown) => error as Error);
  const data = dataOf(zip, entry, name, header instanceof Error ? header : header.fileDataStart);
  const content = checkContent(data, { name, size: entry.uncompressedSize, crc: entry.crc32 });
  const hasOneName = !(header instanceof Error) && isSameName(header.fileName, entry.fileNameRaw);
  const hasLostData = type === 'folder' && entry.uncompressedSize > 0;
  return {
    name,
    type,
    size: type === 'file' ? entry.uncompressedSize : 0,
    mode: unixMode === 0 ? undefined : unixMode & 0o7777,
    mtime: entry.getLastModDate(),
    target: type === 'symlink' ? decodeRaw(await firstBytes(content, LONGEST_LINK + 1)) : undefined,
    warning: hasLostData
      ? 'is a folder that holds data'
      : hasOneName
        ? undefined
        : 'has another name in its own header',
    hasCrc: true,
    content: type === 'file' ? content : bytesOf(),
  };
}

/**
 * Reads a member's local header and compares it with the directory entry, because no checksum covers a header. A
 * streaming writer does not yet know the CRC when it writes the local header.
 */
async function readHeader(archive: ZipFile, entry: Entry): Promise<LocalFileHeader> {
  const header = await archive.readLocalFileHeaderPromise(entry);
  const hasCrc = header.crc32 !== 0 && (header.generalPurposeBitFlag & DESCRIPTOR_FLAG) === 0;
  const agrees = header.compressionMethod === entry.compressionMethod && (!hasCrc || header.crc32 === entry.crc32);
  if (!agrees) throw new Error('its two headers disagree');
  return header;
}

/** Like unzip, treats all but folders and symlinks as files: `zip - -` marks data from a pipe as a FIFO. */
function typeOf(entry: Entry, name: string, unixMode: number): Member['type'] {
  if (name.endsWith('/')) return 'folder';
  const unixType = typeOfMode(unixMode);
  if (unixType === 'symlink') return unixType;
  const hasUnixType = unixMode >> 12 !== 0;
  const isMarkedFolder = hasUnixType ? unixType === 'folder' : (entry.externalFileAttributes & DOS_FOLDER) !== 0;
  return isMarkedFolder && entry.uncompressedSize === 0 ? 'folder' : 'file';
}

async function* dataOf({ reader, inspected }: OpenZip, entry: Entry, name: string, start: number | Error): Bytes {
  const { compressionMethod: method, compressedSize, uncompressedSize } = entry;
  const { signal } = inspected.source;
  if (entry.isEncrypted()) throw refusal(`member ${quote(name)} is encrypted`, 'Open it with unzip or 7z.');
  if (start instanceof Error) throw start;
  if (compressedSize === 0) return;
  const stored = (): Bytes => reader.stream(start, compressedSize, signal);
  if (method !== STORED && method !== DEFLATED) return yield* decodeByProgram(entry, name, stored, signal);
  if (Math.max(compressedSize, uncompressedSize) <= SMALL) {
    const data = await reader.bytesAt(start, compressedSize);
    yield method === STORED ? data : inflateRawSync(data, { maxOutputLength: SMALL + 1 });
  } else {
    yield* method === STORED ? stored() : throughZlib(stored(), createInflateRaw({ chunkSize: CHUNK_SIZE }), signal);
  }
}

/** Checks that the directory really ends here. yauzl trusts the member count, so a low count would hide members. */
async function checkEnd(archive: ZipFile, start: number, reader: CachingReader): Promise<void> {
  const next = await reader.bytesAt(cursorOf(archive), 16);
  const signature = next.toString('latin1', 0, 4);
  const isWrongEnd =
    signature === 'PK\x05\x06' &&
    (next.readUInt16LE(6) !== 0 ||
      next.readUInt16LE(8) !== archive.entryCount ||
      next.readUInt32LE(12) !== cursorOf(archive) - start);
  if (isWrongEnd || signature === 'PK\x01\x02') throw new Error('its directory does not end where it should');
}

/** Returns the position at which yauzl will read its next entry. */
function cursorOf(archive: ZipFile): number {
  return archive.readEntryCursor as unknown as number;
}

function refusal(message: string, hint: string): ArcteeError {
  return new ArcteeError('refused', message, { hint });
}
