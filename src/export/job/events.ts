import type { ArcteeError } from '../../common/errors.js';

/** Later releases may add types. */
export type ExportEvent =
  /** `encoder` describes the format and its engine, for people. */
  | { type: 'try'; try: number; tries: number; program: string | null; encoder: string }
  | { type: 'progress'; bytesIn: number; bytesOut: number }
  /** Under `quiet`, what a hook that failed has printed. */
  | { type: 'hook-output'; output: Uint8Array }
  /** The run has stopped waiting for a folder that does not answer. The kernel may keep it from ending for a while. */
  | { type: 'stall'; folder: string }
  | { type: 'retry'; try: number; tries: number; delay: number; error: ArcteeError };
