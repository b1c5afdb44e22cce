import type { Transform } from 'node:stream';
import type { MessagePort } from 'node:worker_threads';
import type { Zlib } from 'node:zlib';
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';
import { ignore } from '../../common/errors.js';
import { onAbort } from '../../common/timers.js';
import { hasNextStream } from '../trailing.js';

/** Each chunk costs a trip to the thread pool, so they are larger than zlib's 16 KiB. */
export const CHUNK_SIZE = 256 * 1024;

let closedPort: MessagePort | undefined;

/** Passes `input` through a stream of `node:zlib`. Zeros may follow what a decoder takes, as padding. */
export async function* throughZlib(input: Bytes, stream: Transform & Zlib, signal?: AbortSignal): Bytes {
  const reader = new ByteReader(input);
  try {
    yield* decodeOneStream(reader, stream, signal);
    await hasNextStream(reader, () => false);
  } finally {
    closeSoon(reader);
  }
}

/** After a failure the feeding may still be waiting for input, and closing would wait with it. */
export function closeSoon(reader: ByteReader): void {
  reader.close().catch(ignore);
}

/** Leaves the reader just after the last byte that the stream has taken. */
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

/** Frees one of zlib's output buffers now, where the collector would let 32 MiB pile up. zlib must be done with it. */
export function free(buffer: ArrayBufferLike): void {
  if (buffer.byteLength < CHUNK_SIZE) return; // It may be Node's shared pool.
  // What is transferred to a closed port is dropped.
  if (!closedPort) (closedPort = new MessageChannel().port1).close();
  closedPort.postMessage(null, [buffer as ArrayBuffer]);
}

/** A decoder ends quietly at what it does not know, so the bytes that it took are counted. */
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

/** The chunk is lent, so this waits until zlib is done with it. A stream that fails never calls back. */
function write(stream: Transform, chunk: Buffer): Promise<unknown> {
  return new Promise((resolve) => {
    stream.once('close', resolve).write(chunk, () => resolve(stream.off('close', resolve)));
  });
}
