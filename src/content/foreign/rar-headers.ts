// Reads a RAR's headers to find problems that bsdtar does not report. bsdtar accepts a truncated RAR, silently converts
// a member with a wrong CRC, and decodes an encrypted member into garbage. Nothing is decompressed here.
import type { FileHandle } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { ArcteeError } from '../../common/errors.js';
import type { Source } from '../source.js';

export interface RarFile {
  /** Undefined if the RAR stores a BLAKE2 hash instead. */
  crc?: number;
}

interface Block {
  /** The length of the block's header and data together. */
  length: number;
  file?: RarFile;
  isEnd?: boolean;
}

/** The most that RAR 5 allows. A header of RAR 4 has 64 KiB at most. */
const LARGEST_HEADER = 2 * 1024 * 1024;
/** A header may be as short as seven bytes, and a separate read for each would take far longer than the parsing. */
const READ_AHEAD = 8 * 1024;

/** Yields an entry for each member, in order. Throws if the RAR is truncated, encrypted or multi-part. */
export async function* readRarFiles({ handle, stats }: Source, head: Buffer): AsyncGenerator<RarFile, void> {
  const isVersion5 = head[6] === 1;
  const readAt = bufferedReader(handle);
  let position = isVersion5 ? 8 : 7;
  // Before version 3 there was no block to mark the end.
  while (isVersion5 || position !== stats.size) {
    const start = await readAt(position, 7);
    const header = await readAt(position, isVersion5 ? headerLength5(start) : Math.max(7, start.readUInt16LE(5)));
    const block = isVersion5 ? parseBlock5(header) : parseBlock4(header);
    position += block.length;
    if (position > stats.size) throw new Error('unexpected end of file');
    if (block.isEnd) return;
    if (block.file) yield block.file;
  }
}

/** Returns a function that reads exactly `length` bytes. The position must never decrease between calls. */
function bufferedReader(handle: FileHandle): (position: number, length: number) => Promise<Buffer> {
  let start = 0;
  let buffered = Buffer.alloc(0);
  return async (position, length) => {
    const isBuffered = position + length <= start + buffered.length;
    if (!isBuffered) {
      const buffer = Buffer.alloc(Math.max(length, READ_AHEAD));
      const { bytesRead } = await handle.read(buffer, 0, buffer.length, position);
      if (bytesRead < length) throw new Error('unexpected end of file');
      start = position;
      buffered = buffer.subarray(0, bytesRead);
    }
    return buffered.subarray(position - start, position - start + length);
  };
}

function parseBlock4(header: Buffer): Block {
  const type = header.readUInt8(2);
  const flags = header.readUInt16LE(3);
  const MAIN = 0x73;
  const FILE = 0x74;
  const SERVICE = 0x7a;
  const END = 0x7b;
  if ((type === MAIN && flags & 0x80) || (type === FILE && flags & 0x4)) throw encrypted();
  if (type === FILE && flags & 0x3) throw onePart();
  const isFileLike = type === FILE || type === SERVICE;
  const lowSize = isFileLike || flags & 0x8000 ? header.readUInt32LE(7) : 0;
  const highSize = isFileLike && flags & 0x100 ? header.readUInt32LE(32) : 0;
  if (type === END && flags & 0x1) throw onePart();
  const file = type === FILE ? { crc: header.readUInt32LE(16) } : undefined;
  return { length: header.length + lowSize + highSize * 2 ** 32, file, isEnd: type === END };
}

function headerLength5(start: Buffer): number {
  const fields = new Fields(start, 4);
  const size = fields.number();
  if (size > LARGEST_HEADER) throw new Error('bad RAR header');
  return fields.position + size;
}

function parseBlock5(header: Buffer): Block {
  if (header.readUInt32LE(0) !== crc32(header.subarray(4))) throw new Error('bad RAR header');
  const FILE = 2;
  const ENCRYPTION = 4;
  const END = 5;
  const fields = new Fields(header, 4);
  fields.number(); // The header's size.
  const type = fields.number();
  const flags = fields.number();
  const extraSize = flags & 0x1 ? fields.number() : 0;
  const length = header.length + (flags & 0x2 ? fields.number() : 0);
  if (type === ENCRYPTION) throw encrypted();
  if (flags & 0x18 || (type === END && fields.number() & 0x1)) throw onePart();
  if (type !== FILE) return { length, isEnd: type === END };
  if (hasEncryptionRecord(header.subarray(header.length - extraSize))) throw encrypted();
  const fileFlags = fields.number();
  fields.number(); // The size, unpacked.
  fields.number(); // The attributes.
  const mtimeLength = fileFlags & 0x2 ? 4 : 0;
  return { length, file: { crc: fileFlags & 0x4 ? header.readUInt32LE(fields.position + mtimeLength) : undefined } };
}

function hasEncryptionRecord(extra: Buffer): boolean {
  const fields = new Fields(extra, 0);
  while (fields.position < extra.length) {
    const size = fields.number();
    const end = fields.position + size;
    if (size > 0 && fields.number() === 1) return true;
    fields.position = end;
  }
  return false;
}

/** Reads RAR 5's variable-length numbers: seven bits per byte, lowest first. The eighth bit means that more follow. */
class Fields {
  position: number;
  readonly #bytes: Buffer;

  constructor(bytes: Buffer, position: number) {
    this.#bytes = bytes;
    this.position = position;
  }

  number(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.#bytes[this.position++];
      if (byte === undefined) throw new Error('bad RAR header');
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }
}

function encrypted(): ArcteeError {
  return new ArcteeError('refused', 'it is encrypted', { hint: 'Open it with unrar.' });
}

function onePart(): ArcteeError {
  return new ArcteeError('refused', 'it is one part of a multi-part RAR', { hint: 'Open it with unrar.' });
}
