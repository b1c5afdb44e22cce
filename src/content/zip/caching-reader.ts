import type { FileHandle } from 'node:fs/promises';
import { RandomAccessReader } from 'yauzl';
import { readRange, type Bytes } from '../../common/bytes.js';
import { END_RECORD_SIZE, type ZipBounds } from './bounds.js';

const WINDOW = 512 * 1024;

type Callback = (error: Error | null, bytesRead?: number) => void;

/**
 * Shows yauzl only the zip, without its comment or any bytes around it.
 * yauzl reads a few bytes at a time, alternating between the directory and the members. So two windows of the file are
 * cached, one for each.
 */
export class CachingReader extends RandomAccessReader {
  readonly size: number;
  readonly #file: FileHandle;
  readonly #shift: number;
  #windows: { start: number; bytes: Buffer }[] = [];

  constructor(file: FileHandle, { shift, endRecord }: ZipBounds) {
    super();
    this.size = endRecord + END_RECORD_SIZE - shift;
    this.#shift = shift;
    this.#file = file;
  }

  /** Returns `length` bytes, or fewer at the end of the file. The bytes are valid only until the next call. */
  async bytesAt(position: number, length: number): Promise<Buffer> {
    const window =
      this.#windows.find(({ start, bytes }) => start <= position && position + length <= start + bytes.length) ??
      (await this.#load(position, length));
    this.#windows = [window, ...this.#windows.filter((other) => other !== window)].slice(0, 2);
    return window.bytes.subarray(position - window.start, position - window.start + length);
  }

  /** Reads without the cache, for data that is too large for a window. */
  stream(position: number, length: number, signal?: AbortSignal): Bytes {
    return readRange(this.#file, position + this.#shift, position + this.#shift + length, signal);
  }

  override read(buffer: Buffer, offset: number, length: number, position: number, callback: Callback): void {
    this.bytesAt(position, length).then((bytes) => callback(null, bytes.copy(buffer, offset)), callback);
  }

  async #load(start: number, length: number): Promise<{ start: number; bytes: Buffer }> {
    const oldest = this.#windows[1]?.bytes;
    const buffer =
      oldest && oldest.length >= Math.max(length, WINDOW) ? oldest : Buffer.allocUnsafeSlow(Math.max(length, WINDOW));
    const { bytesRead } = await this.#file.read(buffer, 0, buffer.length, start + this.#shift);
    const bytes = buffer.subarray(0, Math.min(bytesRead, Math.max(0, this.size - start)));
    // The last two bytes are the length of the comment. Set it to zero, because the comment is hidden from yauzl.
    if (start + bytes.length === this.size) bytes.subarray(-2).fill(0);
    return { start, bytes };
  }
}
