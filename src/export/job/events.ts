import type { ArcteeError } from '../../common/errors.js';

/** An event that `runExport` passes to `onEvent`. Later releases may add more types of event. */
export type ExportEvent =
  /** A try starts. `encoder` is a human-readable description of the format and its engine. */
  | { type: 'try'; try: number; tries: number; program: string | null; encoder: string }
  /** More output has been read or written. */
  | { type: 'progress'; bytesIn: number; bytesOut: number }
  /** A hook has failed, and `output` is what it printed. This event is sent only with the option `quiet`. */
  | { type: 'hook-output'; output: Uint8Array }
  /**
   * The run has stopped waiting for a folder that does not respond. The kernel may still keep the process from ending
   * for a while.
   */
  | { type: 'stall'; folder: string }
  /** A try has failed, and the next try starts after `delay` milliseconds. */
  | { type: 'retry'; try: number; tries: number; delay: number; error: ArcteeError };
