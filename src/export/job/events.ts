import type { ArcteeError } from '../../common/errors.js';

/** Later releases may add types. */
export type ExportEvent =
  /** `encoder` describes the format and its engine, for people. */
  | { type: 'try'; try: number; tries: number; program: string | null; encoder: string }
  | { type: 'progress'; bytesIn: number; bytesOut: number }
  /** Under `quiet`, what a hook that failed has printed. */
  | { type: 'hook-output'; output: Uint8Array }
  | { type: 'retry'; try: number; tries: number; delay: number; error: ArcteeError };
