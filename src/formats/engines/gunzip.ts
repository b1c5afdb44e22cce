// Reads gzip's members one by one, following RFC 1952. zlib's own loop reports a truncated file if one stray byte
// follows the data, and drops its last output if more bytes follow.
import { crc32, createInflateRaw } from 'node:zlib';
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';
import { matchesSoFar, hasNextStream } from '../trailing.js';
import { CHUNK_SIZE, closeSoon, decodeOneStream } from './zlib-stream.js';

/** The two magic bytes, and the number of gzip's only compression method, deflate. */
const SIGNATURE = Buffer.of(0x1f, 0x8b, 8);
const FLAGS = { headerCrc: 0x02, extra: 0x04, name: 0x08, comment: 0x10, reserved: 0xe0 };

export async function* gunzip(input: Bytes, signal?: AbortSignal): Bytes {
  const reader = new ByteReader(input);
  try {
    do {
      await skipHeader(reader);
      yield* readContent(reader, signal);
    } while (await hasNextStream(reader, (head) => matchesSoFar(SIGNATURE, head)));
  } finally {
    closeSoon(reader);
  }
}

async function skipHeader(reader: ByteReader): Promise<void> {
  let crc = 0;
  const count = (piece: Buffer): Buffer => {
    crc = crc32(piece, crc);
    return piece;
  };
  const start = count(await reader.exactly(10));
  const flags = start.readUInt8(3);
  if (!matchesSoFar(SIGNATURE, start) || flags & FLAGS.reserved) throw new Error('incorrect header check');
  if (flags & FLAGS.extra) {
    const length = count(await reader.exactly(2)).readUInt16LE();
    if (length > 0) count(await reader.exactly(length));
  }
  if (flags & FLAGS.name) await reader.skipPast(0, count);
  if (flags & FLAGS.comment) await reader.skipPast(0, count);
  if (flags & FLAGS.headerCrc) {
    const recorded = await reader.exactly(2);
    if (recorded.readUInt16LE() !== (crc & 0xffff)) throw new Error('header crc mismatch');
  }
}

async function* readContent(reader: ByteReader, signal?: AbortSignal): Bytes {
  let crc = 0;
  let size = 0;
  for await (const chunk of decodeOneStream(reader, createInflateRaw({ chunkSize: CHUNK_SIZE }), signal)) {
    crc = crc32(chunk, crc);
    size += chunk.length;
    yield chunk;
  }
  const trailer = await reader.exactly(8);
  if (trailer.readUInt32LE(0) !== crc) throw new Error('incorrect data check');
  if (trailer.readUInt32LE(4) !== size % 2 ** 32) throw new Error('incorrect length check');
}
