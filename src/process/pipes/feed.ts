import { Socket } from 'node:net';
import type { Bytes } from '../../common/bytes.js';
import { ignore } from '../../common/errors.js';
import { wakeLateReaders } from './fifo.js';
import type { Pipe, PipeEnd, PipeReader, PipeWriter } from './pipe-end.js';
import { readPipe } from './pipe-reader.js';
import { createPipe } from './pipe.js';
import { PolledPipe } from './polled-pipe.js';

/** A pipe through which we write a program's stdin. */
export class Feed {
  readonly #pipe: Pipe;
  readonly #writer: PipeWriter;
  readonly #stopWaking: () => void;
  #leftover: PipeReader | undefined;
  #closed = false;

  private constructor(pipe: Pipe) {
    this.#pipe = pipe;
    this.#writer = pipe.write.isFifo ? new PolledPipe(pipe.write) : socketWriter(pipe.write.fd);
    this.#stopWaking = wakeLateReaders(pipe);
  }

  static async create(): Promise<Feed> {
    return new Feed(await createPipe({ spareRead: true }));
  }

  /** The descriptor to give the program. */
  get fd(): number {
    return this.#pipe.read.fd;
  }

  /** Resolves when the chunk is in the pipe, or to false if the feed has ended. */
  write(chunk: Buffer): Promise<boolean> {
    return this.#writer.write(chunk);
  }

  /**
   * Writes all of `input`, then closes the writing end. If `input` fails, the pipe stays open, so that the program does
   * not mistake partial input for complete input.
   */
  async writeAll(input: Bytes): Promise<void> {
    for await (const chunk of input) {
      const written = await this.write(chunk);
      if (!written) break;
    }
    this.end();
  }

  /** Closes the writing end, so that the program sees the end of its input. */
  end(): void {
    this.#writer.close();
  }

  /** Whether a program that has exited left any of its input unread, however little. */
  async hasLeftover(signal: AbortSignal): Promise<boolean> {
    this.#stopWaking();
    this.#leftover = readPipe(this.#ownReadEnd(), signal);
    for await (const chunk of this.#leftover) if (chunk.length > 0) return true;
    return false;
  }

  /** Always call it. It is safe to call again. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#stopWaking();
    this.end();
    if (this.#leftover) this.#leftover.close();
    else this.#ownReadEnd().close();
    if (this.#pipe.spareRead) this.#pipe.read.close();
  }

  #ownReadEnd(): PipeEnd {
    return this.#pipe.spareRead ?? this.#pipe.read;
  }
}

function socketWriter(fd: number): PipeWriter {
  const socket = new Socket({ fd, readable: false, writable: true });
  // Each error also reaches the callback of its write.
  socket.on('error', ignore);
  return {
    write: (chunk) => new Promise((resolve) => socket.write(chunk, (error) => resolve(!error && !socket.destroyed))),
    close: () => void socket.destroy(),
  };
}
