// Blocks are deflated in parallel on the thread pool. Each is primed with the 32 KiB before it and ends on a byte
// boundary, so together they are one deflate stream, and the file is one gzip member.
import { once } from 'node:events';
import { constants, crc32, createDeflateRaw } from 'node:zlib';
import type { Bytes } from '../../common/bytes.js';
import { ignore } from '../../common/errors.js';
import type { Codec, Settings } from '../types.js';
import { gunzip } from './gunzip.js';
import { free } from './zlib-stream.js';

const BLOCK_SIZE = 1024 * 1024;
const WINDOW = 32 * 1024;
/** A fixed header (deflate, no name, no time, Unix), so that equal content gives equal files. */
const HEADER = Buffer.from('1f8b0800000000000003', 'hex');

export const gzip: Codec = { encode, decode: gunzip };

async function* encode(input: Bytes, { level, threads, signal }: Settings): Bytes {
  const deflating: Promise<Buffer[]>[] = [];
  let crc = 0;
  let size = 0;
  let dictionary: Buffer | undefined;
  yield HEADER;
  // Two extra buffers are needed: one is being filled, and one still contains the oldest block's dictionary.
  for await (const block of blocksOf(input, threads + 2)) {
    if (deflating.length === threads) yield* lend(await (deflating.shift() as Promise<Buffer[]>));
    signal?.throwIfAborted();
    const finishFlush = block.length < BLOCK_SIZE ? constants.Z_FINISH : constants.Z_SYNC_FLUSH;
    const stream = createDeflateRaw({ level, dictionary, finishFlush, chunkSize: BLOCK_SIZE / 2 });
    const chunks: Buffer[] = [];
    const deflated = once(stream.on('data', (chunk: Buffer) => chunks.push(chunk)).end(block), 'end').then(
      () => chunks,
    );
    deflated.catch(ignore); // The error is thrown later, when the promise is awaited.
    deflating.push(deflated);
    dictionary = block.subarray(-WINDOW);
    if (block.length > 0) crc = crc32(block, crc);
    size += block.length;
  }
  for (const deflated of deflating) yield* lend(await deflated);
  const trailer = Buffer.alloc(8);
  trailer.writeUInt32LE(crc, 0);
  trailer.writeUInt32LE(size % 2 ** 32, 4);
  yield trailer;
}

/** Yields the output of a stream that has ended, and then frees its buffers. */
function* lend(chunks: Buffer[]): Iterable<Buffer> {
  yield* chunks;
  for (const chunk of chunks) free(chunk.buffer);
}

/** Yields full blocks, and finally one shorter block, which may be empty. Reuses `count` buffers in turn. */
async function* blocksOf(input: Bytes, count: number): Bytes {
  const buffers: Buffer[] = [];
  const bufferFor = (index: number): Buffer => (buffers[index % count] ??= Buffer.allocUnsafeSlow(BLOCK_SIZE));
  let index = 0;
  let filled = 0;
  for await (const chunk of input) {
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(bufferFor(index), filled, at);
      at += copied;
      filled = (filled + copied) % BLOCK_SIZE;
      if (filled === 0) yield bufferFor(index++);
    }
  }
  yield bufferFor(index).subarray(0, filled);
}
