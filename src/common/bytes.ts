import type { FileHandle } from 'node:fs/promises';

/**
 * A stream of bytes. Each chunk is only lent: the producer may overwrite it as soon as the next chunk is requested.
 * Reusing buffers keeps memory use constant without waiting for the garbage collector. Copy a chunk to keep it.
 */
export type Bytes = AsyncIterable<Buffer, void>;

const READ_SIZE = 512 * 1024;

/** Streams the bytes from `start` to `end`. It reads one chunk ahead, and does not change the file's own offset. */
export async function* readRange(file: FileHandle, start: number, end: number, signal?: AbortSignal): Bytes {
  const size = Math.min(READ_SIZE, end - start);
  let filling = Buffer.allocUnsafeSlow(size);
  let lent = Buffer.allocUnsafeSlow(size);
  const readAt = (position: number): Promise<{ bytesRead: number }> => {
    const reading = file.read(filling, 0, Math.min(size, end - position), position);
    reading.catch(() => undefined); // The error is thrown at the await, unless the consumer stops first.
    return reading;
  };
  for (let position = start, reading = readAt(start); position < end;) {
    const { bytesRead } = await reading;
    signal?.throwIfAborted();
    if (bytesRead === 0) throw new Error('unexpected end of file');
    position += bytesRead;
    [filling, lent] = [lent, filling];
    if (position < end) reading = readAt(position);
    yield lent.subarray(0, bytesRead);
  }
}

// eslint-disable-next-line @typescript-eslint/require-await -- it is async to be Bytes
export async function* bytesOf(...chunks: Buffer[]): Bytes {
  yield* chunks;
}

export async function drain(bytes: Bytes): Promise<number> {
  let size = 0;
  for await (const chunk of bytes) size += chunk.length;
  return size;
}

/** Returns the first `count` bytes, or all of them if there are fewer. It closes the stream. */
export async function firstBytes(bytes: Bytes, count: number): Promise<Buffer> {
  const { head } = await peek(takeBytes(bytes, count), () => false);
  return head;
}

/** Streams at most the first `count` bytes. */
export async function* takeBytes(bytes: Bytes, count: number): Bytes {
  let left = count;
  for await (const chunk of bytes) {
    yield chunk.subarray(0, left);
    left -= chunk.length;
    if (left <= 0) return;
  }
}

/** Streams everything after the first `count` bytes. */
export async function* skipBytes(bytes: Bytes, count: number): Bytes {
  let left = count;
  for await (const chunk of bytes) {
    if (chunk.length > left) yield chunk.subarray(left);
    left = Math.max(0, left - chunk.length);
  }
}

export interface Peeked {
  head: Buffer;
  /** The complete stream, including `head`. */
  bytes: Bytes;
  /** Closes the input. A caller that may never read `bytes` needs this. */
  close(): Promise<void>;
}

/** Reads the start of a stream, until `enough` returns true or the stream ends. */
export async function peek(input: Bytes, enough: (head: Buffer) => boolean): Promise<Peeked> {
  const iterator = input[Symbol.asyncIterator]();
  let room = Buffer.alloc(0);
  let head = Buffer.alloc(0);
  do {
    const next = await iterator.next();
    if (next.done) break;
    const length = head.length + next.value.length;
    if (length > room.length) room = Buffer.concat([head], length + head.length);
    next.value.copy(room, head.length);
    head = room.subarray(0, length);
  } while (!enough(head));
  async function close(): Promise<void> {
    await iterator.return?.();
  }
  async function* replay(): Bytes {
    try {
      if (head.length > 0) yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await close();
    }
  }
  return { head, bytes: replay(), close };
}

/** Passes the stream on, and calls `watch` with each chunk. */
export async function* tap(bytes: Bytes, watch: (chunk: Buffer) => void): Bytes {
  for await (const chunk of bytes) {
    watch(chunk);
    yield chunk;
  }
}

/** Passes the stream on. If it fails, throws the result of `reword` instead. */
export async function* mapErrors(bytes: Bytes, reword: (error: unknown) => Error): Bytes {
  try {
    yield* bytes;
  } catch (error) {
    throw reword(error);
  }
}

/** Streams a copy of each chunk, for a consumer that keeps chunks after it has requested the next. */
export async function* copies(bytes: Bytes): Bytes {
  for await (const chunk of bytes) if (chunk.length > 0) yield Buffer.from(chunk);
}

/** Passes the stream on. If it fails, calls `onError` and ends normally. */
export async function* untilError(bytes: Bytes, onError: (error: unknown) => void): Bytes {
  try {
    yield* bytes;
  } catch (error) {
    onError(error);
  }
}

export function isZeros(bytes: Buffer): boolean {
  return bytes.length === 0 || (bytes[0] === 0 && bytes.subarray(1).equals(bytes.subarray(0, -1)));
}

/** Returns the length without the zeros at the end. */
export function lengthWithoutZeros(bytes: Buffer): number {
  return isZeros(bytes) ? 0 : bytes.findLastIndex((byte) => byte !== 0) + 1;
}

/** Regroups a stream of many small chunks into chunks of `size` bytes. The last chunk may be shorter. */
export async function* inChunksOf(bytes: Bytes, size: number): Bytes {
  const buffer = Buffer.allocUnsafeSlow(size);
  let filled = 0;
  for await (const chunk of bytes) {
    for (let at = 0; at < chunk.length;) {
      const copied = chunk.copy(buffer, filled, at);
      at += copied;
      filled = (filled + copied) % size;
      if (filled === 0) yield buffer;
    }
  }
  if (filled > 0) yield buffer.subarray(0, filled);
}
