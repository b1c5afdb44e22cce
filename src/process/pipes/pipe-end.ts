import type { Bytes } from '../../common/bytes.js';

/** One end of a pipe. It has one owner: call `close`, or hand it to a reader or a writer, but never both. */
export interface PipeEnd {
  fd: number;
  /** An end of a named FIFO is polled. Any other is left to the event loop. */
  isFifo: boolean;
  close(): void;
}

export interface Pipe {
  read: PipeEnd;
  write: PipeEnd;
  /** A second reading end of a FIFO. A program that is given the first makes that one blocking, and so unfit to poll. */
  spareRead?: PipeEnd;
}

/**
 * After an abort the consumer gets the signal's reason and the rest is thrown away until `close`: a process that
 * is being stopped may print as it cleans up, and should neither block nor die of SIGPIPE.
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
