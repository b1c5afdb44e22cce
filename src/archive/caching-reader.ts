import type { FileHandle } from 'node:fs/promises';
import { RandomAccessReader } from 'yauzl';

const WINDOW = 512 * 1024;

type Callback = (error: Error | null, bytesRead?: number) => void;

/** yauzl reads a few bytes at a time, from the directory and the members in turn. One window follows each. */
export class CachingReader extends RandomAccessReader {
  readonly #file: FileHandle;
  #windows: { start: number; bytes: Buffer }[] = [];

  constructor(file: FileHandle) {
    super();
    this.#file = file;
  }

  /** Fewer than `length` only at the end of the file. They are lent until the next call. */
  async bytesAt(position: number, length: number): Promise<Buffer> {
    const window =
      this.#windows.find(({ start, bytes }) => start <= position && position + length <= start + bytes.length) ??
      (await this.#load(position, length));
    this.#windows = [window, ...this.#windows.filter((other) => other !== window)].slice(0, 2);
    return window.bytes.subarray(position - window.start, position - window.start + length);
  }

  override read(buffer: Buffer, offset: number, length: number, position: number, callback: Callback): void {
    this.bytesAt(position, length).then((bytes) => callback(null, bytes.copy(buffer, offset)), callback);
  }

  async #load(start: number, length: number): Promise<{ start: number; bytes: Buffer }> {
    const oldest = this.#windows[1]?.bytes;
    const buffer = oldest && oldest.length >= length ? oldest : Buffer.allocUnsafeSlow(Math.max(length, WINDOW));
    const { bytesRead } = await this.#file.read(buffer, 0, buffer.length, start);
    return { start, bytes: buffer.subarray(0, bytesRead) };
  }
}
