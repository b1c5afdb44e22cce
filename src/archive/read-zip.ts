import { isUtf8 } from 'node:buffer';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { fromRandomAccessReaderPromise, getFileNameLowLevel, type Entry, type ZipFile } from 'yauzl';
import { bytesOf, firstBytes, mapErrors, readRange, type Bytes } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { decodeRaw } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { CHUNK_SIZE, throughZlib } from '../formats/engines/zlib-stream.js';
import type { Member } from '../formats/types.js';
import { CachingReader } from './caching-reader.js';
import type { Inspected } from './inspect.js';
import type { Source } from './source.js';

const METHODS: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'zstd', 95: 'xz', 98: 'PPMd' };
const UNIX_TYPES: Record<number, Member['type']> = { 0: 'file', 0o04: 'folder', 0o10: 'file', 0o12: 'symlink' };
const UNIX_HOSTS = [3, 19];
const UTF8_FLAG = 0x800;
const LONGEST_LINK = 4096;
/** A member up to this size is inflated in one call, which saves several trips to the thread pool. */
const SMALL = 256 * 1024;

export async function* readZip({ source }: Inspected): AsyncIterable<Member> {
  const reader = new CachingReader(source.handle);
  try {
    const options = { decodeStrings: false, autoClose: false };
    const archive = await fromRandomAccessReaderPromise(reader, source.stats.size, options);
    for await (const entry of archive.eachEntry()) {
      const unix = UNIX_HOSTS.includes(entry.versionMadeBy >> 8);
      const attributes = unix ? entry.externalFileAttributes >>> 16 : 0;
      const name = nameOf(entry, unix);
      const type = name.endsWith('/') ? 'folder' : (UNIX_TYPES[attributes >> 12] ?? 'special');
      const content = checked(entry, name, dataOf(archive, entry, name, source, reader));
      // `zip - -` marks what it read from a pipe as a FIFO, data and all.
      const isFile = type === 'file' || (type === 'special' && (entry.uncompressedSize > 0 || name === '-'));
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
    checkCount(archive, await reader.bytesAt((archive as unknown as { readEntryCursor: number }).readEntryCursor, 4));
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

async function* dataOf(archive: ZipFile, entry: Entry, name: string, source: Source, reader: CachingReader): Bytes {
  const { compressionMethod: method, compressedSize, uncompressedSize } = entry;
  if (entry.isEncrypted()) throw refusal(`member ${quote(name)} is encrypted`, 'Open it with unzip or 7z.');
  if (!entry.canDecodeFileData()) {
    const how = `the unsupported compression method ${METHODS[method] ?? method}`;
    throw refusal(`member ${quote(name)} uses ${how}`, 'Open it with 7z.');
  }
  const local = await archive.readLocalFileHeaderPromise(entry);
  const spelled = (raw: Buffer): string => raw.toString('latin1').replaceAll('\\', '/');
  // No checksum covers a name, but it is stored twice.
  if (spelled(local.fileName) !== spelled(entry.fileNameRaw)) throw new Error('its two headers disagree on its name');
  if (Math.max(compressedSize, uncompressedSize) <= SMALL) {
    const data = await reader.bytesAt(local.fileDataStart, compressedSize);
    yield method === 0 || compressedSize === 0 ? data : inflateRawSync(data, { maxOutputLength: SMALL + 1 });
  } else {
    const data = readRange(source.handle, local.fileDataStart, local.fileDataStart + compressedSize, source.signal);
    yield* method === 0 ? data : throughZlib(data, createInflateRaw({ chunkSize: CHUNK_SIZE }), source.signal);
  }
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

/** A count that is too low would hide the remaining members. */
function checkCount(archive: ZipFile, next: Buffer): void {
  if (next.toString('latin1') === 'PK\x01\x02') throw new Error(`it has more members than its ${archive.entryCount}`);
}

function refusal(message: string, hint: string): ArcteeError {
  return new ArcteeError('refused', message, { hint });
}
