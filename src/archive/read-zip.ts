import { isUtf8 } from 'node:buffer';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import {
  fromRandomAccessReaderPromise,
  getFileNameLowLevel,
  type Entry,
  type LocalFileHeader,
  type ZipFile,
} from 'yauzl';
import { bytesOf, firstBytes, mapErrors, type Bytes } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { decodeRaw } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { CHUNK_SIZE, throughZlib } from '../formats/engines/zlib-stream.js';
import { LONGEST_LINK, typeOfMode } from '../formats/members.js';
import type { Member } from '../formats/types.js';
import { CachingReader } from './caching-reader.js';
import type { Inspected } from './inspect.js';
import { findZipBounds } from './zip-bounds.js';

const METHODS: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'zstd', 95: 'xz', 98: 'PPMd' };
const UNIX_HOSTS = [3, 19];
const UTF8_FLAG = 0x800;
const DESCRIPTOR_FLAG = 0x8;
/** A member up to this size is inflated in one call, which saves several trips to the thread pool. */
const SMALL = 256 * 1024;

export async function* readZip({ source, head }: Inspected): AsyncIterable<Member> {
  const bounds = await findZipBounds(source);
  // The end of a cut zip may be that of another which it stores, whose members are not its own.
  if (!bounds || (bounds.shift > 0 && head.toString('latin1', 0, 4) === 'PK\x03\x04')) {
    throw new Error('the directory at its end is missing');
  }
  const reader = new CachingReader(source.handle, bounds);
  try {
    const options = { decodeStrings: false, autoClose: false };
    const archive = await fromRandomAccessReaderPromise(reader, reader.size, options);
    const start = cursorOf(archive);
    for await (const entry of archive.eachEntry()) {
      const unix = UNIX_HOSTS.includes(entry.versionMadeBy >> 8);
      const attributes = unix ? entry.externalFileAttributes >>> 16 : 0;
      const name = nameOf(entry, unix);
      const type = name.endsWith('/') ? 'folder' : typeOfMode(attributes);
      const content = checked(entry, name, dataOf(archive, entry, name, reader, source.signal));
      const hasData = entry.uncompressedSize > 0 && !name.endsWith('/');
      // `zip - -` marks what it read from a pipe as a FIFO, data and all.
      const isFile = type === 'file' || (type === 'special' && name === '-') || (type !== 'symlink' && hasData);
      if (type === 'folder' && !isFile) await readHeader(archive, entry);
      yield {
        name,
        type: isFile ? 'file' : type,
        size: isFile ? entry.uncompressedSize : 0,
        mode: attributes === 0 ? undefined : attributes & 0o7777,
        mtime: entry.getLastModDate(),
        target: type === 'symlink' ? decodeRaw(await firstBytes(content, LONGEST_LINK + 1)) : undefined,
        content: isFile ? content : bytesOf(),
      };
    }
    await checkEnd(archive, start, reader);
  } catch (error) {
    if (/multi-disk/.test(reasonOf(error)))
      throw refusal('it is one part of a multi-part zip', '`zip -s 0` joins them.');
    if (/strong encryption/.test(reasonOf(error))) throw refusal('it is encrypted', 'Open it with 7z.');
    throw error;
  }
}

/** Many tools write UTF-8 without the flag. yauzl knows CP437 and the extra field for Unicode names. */
function nameOf({ fileNameRaw, extraFields }: Entry, unix: boolean): string {
  const name = getFileNameLowLevel(isUtf8(fileNameRaw) ? UTF8_FLAG : 0, fileNameRaw, extraFields, true);
  return unix ? name : name.replaceAll('\\', '/');
}

async function* dataOf(
  archive: ZipFile,
  entry: Entry,
  name: string,
  reader: CachingReader,
  signal?: AbortSignal,
): Bytes {
  const { compressionMethod: method, compressedSize, uncompressedSize } = entry;
  if (entry.isEncrypted()) throw refusal(`member ${quote(name)} is encrypted`, 'Open it with unzip or 7z.');
  if (!entry.canDecodeFileData()) {
    const how = `the unsupported compression method ${METHODS[method] ?? method}`;
    throw refusal(`member ${quote(name)} uses ${how}`, 'Open it with 7z.');
  }
  const local = await readHeader(archive, entry);
  if (Math.max(compressedSize, uncompressedSize) <= SMALL) {
    const data = await reader.bytesAt(local.fileDataStart, compressedSize);
    yield method === 0 || compressedSize === 0 ? data : inflateRawSync(data, { maxOutputLength: SMALL + 1 });
  } else {
    const data = reader.stream(local.fileDataStart, compressedSize, signal);
    yield* method === 0 ? data : throughZlib(data, createInflateRaw({ chunkSize: CHUNK_SIZE }), signal);
  }
}

/** No checksum covers a header, but it is stored twice. */
async function readHeader(archive: ZipFile, entry: Entry): Promise<LocalFileHeader> {
  const local = await archive.readLocalFileHeaderPromise(entry);
  if (!agrees(local, entry)) throw new Error('the two headers of a member disagree');
  return local;
}

function agrees(local: LocalFileHeader, entry: Entry): boolean {
  const spelled = (raw: Buffer): string => raw.toString('latin1').replaceAll('\\', '/');
  return (
    spelled(local.fileName) === spelled(entry.fileNameRaw) &&
    local.compressionMethod === entry.compressionMethod &&
    (local.crc32 === entry.crc32 || (local.generalPurposeBitFlag & DESCRIPTOR_FLAG) !== 0)
  );
}

/** yauzl does not check CRCs. */
async function* checked(entry: Entry, name: string, data: Bytes): Bytes {
  const named = (error: unknown): Error =>
    error instanceof ArcteeError ? error : new Error(`member ${quote(name)}: ${reasonOf(error)}`);
  let [crc, size] = [0, 0];
  for await (const chunk of mapErrors(data, named)) {
    size += chunk.length;
    if (size > entry.uncompressedSize) break;
    if (chunk.length > 0) crc = crc32(chunk, crc);
    yield chunk;
  }
  if (size !== entry.uncompressedSize) throw named('wrong size');
  if (crc !== entry.crc32) throw named('wrong CRC');
}

/** yauzl trusts the count of members, and one that is too low would hide the rest. */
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

/** Where in the file yauzl reads its next entry. */
function cursorOf(archive: ZipFile): number {
  return archive.readEntryCursor as unknown as number;
}

function refusal(message: string, hint: string): ArcteeError {
  return new ArcteeError('refused', message, { hint });
}
