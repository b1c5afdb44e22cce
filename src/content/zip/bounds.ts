// Finds a zip within a file that may have other bytes before or after it. The layout is that of PKWARE's APPNOTE, 4.3.
import { lengthWithoutZeros } from '../../common/bytes.js';
import type { Source } from '../source.js';

export interface ZipBounds {
  /** What must be added to each offset in the zip, as after `cat stub archive.zip`. */
  shift: number;
  /** Where the end record begins. */
  endRecord: number;
  /** How many bytes follow the zip and its comment, not counting zeros at the very end. */
  trailing: number;
}

export const END_RECORD_SIZE = 22;
const LOCAL_HEADER = 'PK\x03\x04';
const END_RECORD = 'PK\x05\x06';
const DIRECTORY_ENTRY = 'PK\x01\x02';
const ZIP64_END_RECORD = 'PK\x06\x06';
const ZIP64_LOCATOR = 'PK\x06\x07';
const ZIP64_END_RECORD_SIZE = 56;
const ZIP64_LOCATOR_SIZE = 20;
/** Room for the longest comment (64 KiB), and for another 64 KiB of data after the zip. */
const SEARCH_SIZE = 128 * 1024;
const PROGRAM_START = /^(MZ|\x7fELF|#!)/;
const LINE_END_SIZE = 2;

export async function findZipBounds(source: Source): Promise<ZipBounds | undefined> {
  const dataEnd = await endWithoutZeros(source);
  const start = Math.max(0, dataEnd - SEARCH_SIZE);
  // The record's own last bytes may be zeros.
  const tail = await readAt(source, start, dataEnd - start + END_RECORD_SIZE);
  // The signature may also occur in a comment, so every match is tried, starting with the last.
  for (let at = tail.lastIndexOf(END_RECORD); at >= 0; at = tail.subarray(0, at).lastIndexOf(END_RECORD)) {
    const record = tail.subarray(at, at + END_RECORD_SIZE);
    const shift = record.length === END_RECORD_SIZE ? await findShift(source, record, start + at) : undefined;
    if (shift === undefined) continue;
    const zipEnd = start + at + END_RECORD_SIZE + record.readUInt16LE(20);
    return { shift, endRecord: start + at, trailing: Math.max(0, dataEnd - zipEnd) };
  }
  return undefined;
}

/**
 * Like `findZipBounds`, but ignores a nested zip. A truncated zip may happen to end with another zip that it stores,
 * and the members of that inner zip must not be taken for its own.
 */
export async function findOwnZipBounds(source: Source, head: Buffer): Promise<ZipBounds | undefined> {
  const bounds = await findZipBounds(source);
  const isOfInnerZip = bounds !== undefined && bounds.shift > 0 && hasAt(head, 0, LOCAL_HEADER);
  return isOfInnerZip ? undefined : bounds;
}

/**
 * Whether a file is a zip although it does not begin like one. Any data may contain a zip somewhere, so the zip must be
 * at the very end, unless the file has a zip's name or is a program.
 */
export async function endsInZip(source: Source, head: Buffer, isNamedZip: boolean): Promise<boolean> {
  const bounds = await findZipBounds(source);
  if (!bounds) return false;
  return isNamedZip || PROGRAM_START.test(head.toString('latin1', 0, 4)) || bounds.trailing <= LINE_END_SIZE;
}

/** Returns `ZipBounds.shift`, or undefined if the zip's directory is not found before the end records. */
async function findShift(source: Source, record: Buffer, position: number): Promise<number | undefined> {
  let size = record.readUInt32LE(12);
  let offset = record.readUInt32LE(16);
  let directoryEnd = position;
  const zip64At = position - ZIP64_LOCATOR_SIZE - ZIP64_END_RECORD_SIZE;
  const zip64 = await readAt(source, zip64At, ZIP64_END_RECORD_SIZE + ZIP64_LOCATOR_SIZE);
  if (hasAt(zip64, ZIP64_END_RECORD_SIZE, ZIP64_LOCATOR)) {
    // A zip64 record of non-standard length can be found only by the offset in the locator, so assume no shift.
    if (!hasAt(zip64, 0, ZIP64_END_RECORD)) return 0;
    size = Number(zip64.readBigUInt64LE(40));
    offset = Number(zip64.readBigUInt64LE(48));
    directoryEnd = zip64At;
  }
  // An empty zip has too few distinctive bytes to be recognised among other data.
  if (size === 0) return directoryEnd === 0 ? 0 : undefined;
  if (hasAt(await readAt(source, offset, 4), 0, DIRECTORY_ENTRY) && offset + size <= directoryEnd) return 0;
  const shift = directoryEnd - size - offset;
  return shift > 0 && hasAt(await readAt(source, offset + shift, 4), 0, DIRECTORY_ENTRY) ? shift : undefined;
}

async function endWithoutZeros(source: Source): Promise<number> {
  for (let end = source.stats.size; end > 0; end -= SEARCH_SIZE) {
    const start = Math.max(0, end - SEARCH_SIZE);
    const length = lengthWithoutZeros(await readAt(source, start, end - start));
    if (length > 0) return start + length;
    source.signal?.throwIfAborted();
  }
  return 0;
}

async function readAt({ handle, stats }: Source, position: number, length: number): Promise<Buffer> {
  if (position < 0 || position >= stats.size) return Buffer.alloc(0);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

function hasAt(bytes: Buffer, at: number, signature: string): boolean {
  return bytes.toString('latin1', at, at + signature.length) === signature;
}
