import type { Transform } from 'node:stream';
import type { MessagePort } from 'node:worker_threads';
import type { Zlib } from 'node:zlib';
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';
import { ignore } from '../../common/errors.js';
import { onAbort } from '../../common/timers.js';
import { hasNextStream } from '../trailing.js';

/** Each chunk costs a trip to the thread pool, so the chunks are larger than zlib's default of 16 KiB. */
export const CHUNK_SIZE = 256 * 1024;

let closedPort: MessagePort | undefined;

/** Passes `input` through a stream of `node:zlib`. Only zeros, as padding, may follow the data that a decoder reads. */
export async function* throughZlib(input: Bytes, stream: Transform & Zlib, signal?: AbortSignal): Bytes {
  const reader = new ByteReader(input);
  try {
    yield* decodeOneStream(reader, stream, signal);
    await hasNextStream(reader, () => false);
  } finally {
    closeSoon(reader);
  }
}

/** Closes the reader without waiting. After a failure, `feed` may still be waiting for input, which blocks closing. */
export function closeSoon(reader: ByteReader): void {
  reader.close().catch(ignore);
}

/** Yields the stream's output, and leaves the reader just after the last byte that the stream has consumed. */
export async function* decodeOneStream(reader: ByteReader, stream: Transform & Zlib, signal?: AbortSignal): Bytes {
  const stopListening = onAbort(signal, () => stream.destroy(signal?.reason as Error));
  const feeding = feed(reader, stream);
  feeding.catch((error: unknown) => stream.destroy(error as Error));
  try {
    for await (const chunk of stream as Bytes) {
      yield chunk;
      // zlib goes on writing into a buffer until it is full.
      if (chunk.byteOffset + chunk.length === chunk.buffer.byteLength) free(chunk.buffer);
    }
    await feeding;
  } finally {
    stopListening();
  }
}

/**
 * Frees one of zlib's output buffers at once, because the garbage collector would let 32 MiB pile up. zlib must have
 * finished with the buffer.
 */
export function free(buffer: ArrayBufferLike): void {
  if (buffer.byteLength < CHUNK_SIZE) return; // It may be Node's shared pool.
  // Transferring a buffer to a closed port frees the buffer.
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  closedPort.postMessage(null, [buffer as ArrayBuffer]);
}

/** Feeds the stream, and puts back the bytes that it does not consume: a decoder silently stops at unknown data. */
async function feed(reader: ByteReader, stream: Transform & Zlib): Promise<void> {
  while (!(await reader.atEnd())) {
    const chunk = await reader.some(Infinity);
    const before = stream.bytesWritten;
    await write(stream, chunk);
    const rest = chunk.subarray(stream.bytesWritten - before);
    if (rest.length > 0) {
      reader.putBack(rest);
      break;
    }
  }
  stream.end();
}

/**
 * Writes a chunk and waits until zlib has finished with it, because the producer may then overwrite the chunk. A stream
 * that fails never calls back, so `close` also ends the wait.
 */
function write(stream: Transform, chunk: Buffer): Promise<unknown> {
  return new Promise((resolve) => {
    stream.once('close', resolve).write(chunk, () => resolve(stream.off('close', resolve)));
  });
}
