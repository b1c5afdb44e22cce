// Reads and writes a FIFO by polling. The event loop is not usable for a FIFO: on macOS it never reports that the last
// writer has closed it. The descriptors are non-blocking, so the calls return at once.
import { readSync, writeSync } from 'node:fs';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { drain } from '../../common/bytes.js';
import { errorCode, ignore } from '../../common/errors.js';
import { onAbort, monotonicNow } from '../../common/timers.js';
import type { PipeEnd, PipeReader, PipeWriter } from './pipe-end.js';

const READ_SIZE = 64 * 1024;
/** The capacity of a FIFO on macOS. After a call that moved this much, the other side is likely waiting for us. */
const FULL_PIPE = 8 * 1024;
const BUSY_POLL_TIME = 1;
const LONGEST_PAUSE = 50;

export class PolledPipe implements PipeReader, PipeWriter {
  readonly #end: PipeEnd;
  readonly #signal: AbortSignal | undefined;
  readonly #stopListening: () => void;
  #lastCount = 0;
  #closed = false;

  constructor(end: PipeEnd, signal?: AbortSignal) {
    this.#end = end;
    this.#signal = signal;
    this.#stopListening = onAbort(signal, () => void drain(this.#chunks()).catch(ignore));
  }

  [Symbol.asyncIterator](): AsyncIterator<Buffer> {
    return this.#chunks(this.#signal);
  }

  async write(chunk: Buffer): Promise<boolean> {
    try {
      for (let done = 0; done < chunk.length;)
        done += await this.#whenReady(() => writeSync(this.#end.fd, chunk, done));
      return true;
    } catch {
      return false;
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#stopListening();
    this.#end.close();
  }

  async *#chunks(signal?: AbortSignal): AsyncGenerator<Buffer, void> {
    const buffer = Buffer.allocUnsafeSlow(READ_SIZE);
    for (;;) {
      const count = await this.#whenReady(() => readSync(this.#end.fd, buffer), signal);
      if (count === 0) return;
      yield buffer.subarray(0, count);
    }
  }

  /** Repeats the call until it moves some bytes or reaches the end of the data. Returns the number of bytes. */
  async #whenReady(call: () => number, signal?: AbortSignal): Promise<number> {
    // Even a pipe that is always ready must give timers and signals their turn.
    await setImmediate();
    const began = monotonicNow();
    for (;;) {
      signal?.throwIfAborted();
      if (this.#closed) throw new Error('the pipe was closed early');
      try {
        this.#lastCount = call();
        return this.#lastCount;
      } catch (error) {
        if (errorCode(error) !== 'EAGAIN') throw error;
      }
      await this.#pause(monotonicNow() - began);
    }
  }

  /** Pauses for a fraction of the wait so far, so that a busy pipe is served quickly and an idle pipe costs little. */
  #pause(waited: number): Promise<void> {
    if (this.#lastCount >= FULL_PIPE && waited < BUSY_POLL_TIME) return setImmediate();
    return sleep(Math.min(waited / 4, LONGEST_PAUSE));
  }
}
