// Reads and writes a pipe that no socket may take over. With nothing to tell when it is ready, it tries at intervals.
import { read, write } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { ignore, tolerate } from '../common/errors.js';
import { unlessAborted } from '../common/timers.js';
import type { PipeEnd, PipeReader, PipeWriter } from './pipe-end.js';

const READ_SIZE = 64 * 1024;
const LONGEST_PAUSE = 50;

export class PolledPipe implements PipeReader, PipeWriter {
  readonly #end: PipeEnd;
  readonly #signal: AbortSignal | undefined;
  #lastCall: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(end: PipeEnd, signal?: AbortSignal) {
    this.#end = end;
    this.#signal = signal;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<Buffer> {
    const buffer = Buffer.allocUnsafeSlow(READ_SIZE);
    for (;;) {
      const { bytesRead } = await this.#whenReady(() => promisify(read)(this.#end.fd, buffer, 0, READ_SIZE, null));
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  }

  async write(chunk: Buffer): Promise<boolean> {
    let rest = chunk;
    while (rest.length > 0) {
      const result = await this.#whenReady(() => promisify(write)(this.#end.fd, rest)).catch(ignore);
      if (!result) return false;
      rest = rest.subarray(result.bytesWritten);
    }
    return true;
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    // A call on the thread pool must not find that its descriptor has come to mean another file.
    void this.#lastCall.then(() => this.#end.close());
  }

  async #whenReady<T>(call: () => Promise<T>): Promise<T> {
    for (let pause = 1; !this.#closed; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      const calling = call().catch(tolerate('EAGAIN'));
      this.#lastCall = calling.catch(ignore);
      const result = await unlessAborted(calling, this.#signal);
      if (result !== undefined) return result;
      await sleep(pause);
    }
    throw new Error('the pipe was closed early');
  }
}
