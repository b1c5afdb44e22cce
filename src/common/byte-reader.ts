import { drain, isZeros, type Bytes } from './bytes.js';

/**
 * Reads a stream in pieces whose size the caller chooses. Like a chunk of `Bytes`, a piece is valid only until the next
 * read, unless the method says otherwise.
 */
export class ByteReader {
  /** How many bytes the caller has read. */
  position = 0;
  readonly #chunks: AsyncIterator<Buffer>;
  #chunk: Buffer = Buffer.alloc(0);
  /** A stack of the unread chunks that `putBack` has displaced. The last chunk is read first. */
  readonly #waiting: Buffer[] = [];

  constructor(bytes: Bytes) {
    this.#chunks = bytes[Symbol.asyncIterator]();
  }

  async atEnd(): Promise<boolean> {
    while (this.#chunk.length === 0) {
      const waiting = this.#waiting.pop();
      const next = waiting ? { done: false as const, value: waiting } : await this.#chunks.next();
      if (next.done) return true;
      this.#chunk = next.value;
    }
    return false;
  }

  /** Reads between 1 and `most` bytes. Throws at the end of the stream. */
  async some(most: number): Promise<Buffer> {
    if (this.#chunk.length === 0 && (await this.atEnd())) throw new Error('unexpected end of file');
    const piece = this.#chunk.subarray(0, most);
    this.#chunk = this.#chunk.subarray(piece.length);
    this.position += piece.length;
    return piece;
  }

  /** Reads exactly `count` bytes into a new buffer, which the caller may keep. */
  async exactly(count: number): Promise<Buffer> {
    const complete = Buffer.allocUnsafe(count);
    let filled = 0;
    while (filled < count) {
      const piece = await this.some(count - filled);
      filled += piece.copy(complete, filled);
    }
    return complete;
  }

  /** Returns the next `count` bytes, or as many as are left, without consuming them. */
  async peek(count: number): Promise<Buffer> {
    const pieces: Buffer[] = [];
    let length = 0;
    while (length < count && !(await this.atEnd())) {
      const piece = await this.some(count - length);
      pieces.push(Buffer.from(piece));
      length += piece.length;
    }
    const head = Buffer.concat(pieces);
    this.putBack(head);
    return head;
  }

  /** Puts back the bytes that were read last, so that they are read again. */
  putBack(bytes: Buffer): void {
    if (this.#chunk.length > 0) this.#waiting.push(this.#chunk);
    this.#chunk = bytes;
    this.position -= bytes.length;
  }

  /** Reads up to and including the next occurrence of `byte`, and calls `watch` with each piece. */
  async skipPast(byte: number, watch?: (piece: Buffer) => void): Promise<void> {
    for (;;) {
      const piece = await this.some(Infinity);
      const at = piece.indexOf(byte);
      watch?.(at === -1 ? piece : piece.subarray(0, at + 1));
      if (at !== -1) return this.putBack(piece.subarray(at + 1));
    }
  }

  /** Reads up to the next byte that is not zero, or to the end. */
  async skipZeros(): Promise<void> {
    while (!(await this.atEnd())) {
      const piece = await this.some(Infinity);
      if (!isZeros(piece)) return this.putBack(piece.subarray(piece.findIndex((byte) => byte !== 0)));
    }
  }

  /** Streams exactly `count` bytes. Stopping that stream early does not close the reader. */
  async *take(count: number): Bytes {
    for (const end = this.position + count; this.position < end;) yield await this.some(end - this.position);
  }

  async skipTo(position: number): Promise<void> {
    if (position > this.position) await drain(this.take(position - this.position));
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}

export async function sameBytes(left: Bytes, right: Bytes): Promise<boolean> {
  const reader = new ByteReader(right);
  try {
    for await (let chunk of left) {
      while (chunk.length > 0) {
        if (await reader.atEnd()) return false;
        const piece = await reader.some(chunk.length);
        if (!piece.equals(chunk.subarray(0, piece.length))) return false;
        chunk = chunk.subarray(piece.length);
      }
    }
    return await reader.atEnd();
  } finally {
    await reader.close();
  }
}
