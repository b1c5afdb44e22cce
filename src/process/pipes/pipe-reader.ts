import { Socket } from 'node:net';
import { onAbort } from '../../common/timers.js';
import type { PipeEnd, PipeReader } from './pipe-end.js';
import { PolledPipe } from './polled-pipe.js';

const RING_SIZE = 1024 * 1024;
const READ_SIZE = 256 * 1024;

/** Returns a reader that owns `end`. It calls `onEnd` as soon as the last writer closes the pipe, except for a FIFO. */
export function readPipe(end: PipeEnd, signal?: AbortSignal, onEnd?: () => void): PipeReader {
  return end.isFifo ? new PolledPipe(end, signal) : new SocketReader(end.fd, signal, onEnd);
}

/**
 * Reads a pipe, which it then owns, into one ring buffer. Reading goes on while the consumer works
 * and pauses when the ring is full, which holds the writer back.
 */
class SocketReader implements PipeReader {
  readonly #ring = Buffer.allocUnsafeSlow(RING_SIZE);
  readonly #socket: Socket;
  readonly #signal: AbortSignal | undefined;
  readonly #stopListening: () => void;
  #received = 0;
  #consumed = 0;
  #paused = false;
  #ended = false;
  #error: Error | undefined;
  #wake = (): void => undefined;

  /** `onEnd` is called as soon as the last writer closes the pipe, even if the consumer has not read everything yet. */
  constructor(fd: number, signal?: AbortSignal, onEnd?: () => void) {
    this.#signal = signal;
    const onread = {
      buffer: (): Buffer => this.#slice(this.#received, READ_SIZE),
      callback: (count: number): boolean => {
        this.#received += count;
        this.#paused = !this.#hasRoom();
        this.#wake();
        return !this.#paused;
      },
    };
    this.#socket = new Socket({ fd, readable: true, writable: false, onread });
    this.#socket.on('end', () => this.#finish()).on('error', (error) => this.#finish(error));
    if (onEnd) this.#socket.on('end', onEnd);
    this.#socket.resume();
    this.#stopListening = onAbort(signal, () => {
      this.#resume();
      this.#wake();
    });
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Buffer> {
    for (;;) {
      this.#signal?.throwIfAborted();
      if (this.#error) throw this.#error;
      if (this.#consumed < this.#received) {
        // Half the ring at most, so that the other half can fill meanwhile.
        const chunk = this.#slice(this.#consumed, Math.min(this.#received - this.#consumed, RING_SIZE / 2));
        yield chunk;
        this.#consumed += chunk.length;
        this.#resume();
      } else if (this.#ended) return;
      else await new Promise<void>((resolve) => (this.#wake = resolve));
    }
  }

  close(): void {
    this.#stopListening();
    this.#socket.destroy();
    // A consumer that is still reading must not take this for the end of the data.
    if (!this.#ended) this.#finish(new Error('the pipe was closed early'));
  }

  /** Returns up to `length` bytes of the ring. The slice is shorter if it reaches the point where the ring wraps. */
  #slice(position: number, length: number): Buffer {
    return this.#ring.subarray(position % RING_SIZE, (position % RING_SIZE) + length);
  }

  #hasRoom(): boolean {
    return this.#signal?.aborted === true || this.#received - this.#consumed + READ_SIZE <= RING_SIZE;
  }

  #resume(): void {
    if (!this.#paused || !this.#hasRoom()) return;
    this.#paused = false;
    this.#socket.resume();
  }

  #finish(error?: Error): void {
    this.#ended = true;
    this.#error ??= error;
    this.#wake();
  }
}
