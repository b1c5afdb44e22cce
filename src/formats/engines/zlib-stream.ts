import type { Transform } from 'node:stream';
import type { MessagePort } from 'node:worker_threads';
import type { Zlib } from 'node:zlib';
import type { Bytes } from '../../common/bytes.js';
import { onAbort } from '../../common/timers.js';
import { isZeros } from '../signatures.js';

/** Each chunk costs a trip to the thread pool, so they are larger than zlib's 16 KiB. */
export const CHUNK_SIZE = 256 * 1024;

let closedPort: MessagePort | undefined;

/** Passes `input` through a stream of `node:zlib`. */
export async function* throughZlib(input: Bytes, stream: Transform & Zlib, signal?: AbortSignal): Bytes {
  const stopListening = onAbort(signal, () => stream.destroy(signal?.reason as Error));
  const feeding = feed(input, stream);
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

/** A decoder ends quietly at what it does not know, so the bytes that it took are counted. Padding is harmless. */
async function feed(input: Bytes, stream: Transform & Zlib): Promise<void> {
  let ended = false;
  for await (const chunk of input) {
    const before = stream.bytesWritten;
    if (!ended) await write(stream, chunk);
    const rest = chunk.subarray(stream.bytesWritten - before);
    if (!isZeros(rest)) throw new Error('something else follows the compressed data');
    ended ||= rest.length > 0;
  }
  stream.end();
}

/** The chunk is lent, so this waits until zlib is done with it. A stream that fails never calls back. */
function write(stream: Transform, chunk: Buffer): Promise<unknown> {
  return new Promise((resolve) => {
    stream.once('close', resolve).write(chunk, () => resolve(stream.off('close', resolve)));
  });
}
