import type { Bytes } from '../common/bytes.js';

/** One end of a pipe. It has one owner: call `close`, or hand it to a reader or a writer, but never both. */
export interface PipeEnd {
  fd: number;
  /**
   * Whether a `net.Socket` may take it over. That is not so for what `fs.open` opened in a worker thread:
   * Node would close it a second time as the thread ends.
   */
  fitsSocket: boolean;
  close(): void;
}

export interface Pipe {
  read: PipeEnd;
  write: PipeEnd;
  isFifo: boolean;
}

export interface PipeReader extends Bytes {
  close(): void;
}

export interface PipeWriter {
  /** Resolves when the chunk is in the pipe, or to false if nobody reads any more. */
  write(chunk: Buffer): Promise<boolean>;
  /** Safe to call again. */
  close(): void;
}
