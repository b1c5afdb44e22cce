import { Socket } from 'node:net';
import type { Bytes } from '../common/bytes.js';
import { ignore } from '../common/errors.js';

/** Writes to a pipe, which it then owns. */
export class PipeWriter {
  readonly #socket: Socket;

  constructor(fd: number) {
    // Each error also reaches the callback of its write.
    this.#socket = new Socket({ fd, readable: false, writable: true }).on('error', ignore);
  }

  /** Resolves when the chunk is in the pipe, or to false if nobody reads any more. */
  write(chunk: Buffer): Promise<boolean> {
    return new Promise((resolve) => this.#socket.write(chunk, (error) => resolve(!error && !this.#socket.destroyed)));
  }

  /** Writes `input` for as long as it is read, then closes. If it fails the pipe stays open: that is not an end. */
  async feed(input: Bytes): Promise<void> {
    for await (const chunk of input) if (!(await this.write(chunk))) break;
    this.close();
  }

  close(): void {
    this.#socket.destroy();
  }
}
