import type { Bytes } from '../../common/bytes.js';

/** One end of a pipe. It has one owner: call `close`, or hand it to a reader or a writer, but never both. */
export interface PipeEnd {
  fd: number;
  /** A FIFO is polled (see polled-pipe.ts). Any other pipe is handled by the event loop. */
  isFifo: boolean;
  close(): void;
}

export interface Pipe {
  read: PipeEnd;
  write: PipeEnd;
  /** A second reading end of a FIFO. Once a program is given `read`, that end blocks and cannot be polled. */
  spareRead?: PipeEnd;
}

/**
 * The data from a pipe. After an abort, the stream throws the signal's reason, and further data is read and discarded
 * until `close`. A process that is being stopped may print as it cleans up, and should neither block nor get SIGPIPE.
 */
export interface PipeReader extends Bytes {
  close(): void;
}

export interface PipeWriter {
  /** Resolves when the chunk is in the pipe, or to false if nobody reads any more. */
  write(chunk: Buffer): Promise<boolean>;
  /** Safe to call again. */
  close(): void;
}
