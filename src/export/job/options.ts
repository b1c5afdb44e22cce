import type { ArcteeError } from '../../common/errors.js';
import type { KeepRules } from '../../retention/policy.js';

/** The words of one command, or a list of such commands. */
export type Commands = readonly string[] | readonly (readonly string[])[];

/** The options of the command, by the same names. Times are in milliseconds and sizes in bytes. */
export interface ExportOptions extends KeepRules {
  /** Where the export goes, with placeholders. */
  path: string;
  /** The program and its arguments, after any `NAME=value` words. Give this or `stdin`. */
  command?: readonly string[];
  /** Export this process's stdin. */
  stdin?: boolean;
  /** Total tries. Default: 1. */
  retries?: number;
  retryDelay?: number;
  retryMaxDelay?: number;
  /** A format's name or extension, or `none`. Default: by the path's extension. */
  compression?: string;
  /** A program and its arguments to filter the output through, after any `compression`. */
  compressionCmd?: readonly string[];
  level?: number;
  threads?: number;
  /** Encrypt with age. Each is a public key, or a file of them. */
  recipient?: string | readonly string[];
  /** The file with the secret key by which `skipUnchanged` reads encrypted exports, or several. Default: `ARCTEE_IDENTITY`. */
  identity?: string | readonly string[];
  /** Exit statuses of the command that count as success, besides 0. */
  okExit?: number | readonly number[];
  /** Export the file that the command writes to `<output>`, in place of its stdout. */
  viaFile?: boolean;
  mkdir?: boolean;
  mode?: number;
  noClobber?: boolean;
  /** For each try. */
  timeout?: number;
  lock?: boolean;
  /** How long to wait for the lock. It implies `lock`. */
  lockWait?: number;
  /** Run nothing if the newest export is younger than this. */
  every?: number;
  minSize?: number;
  /** Reject a file that is more than this many percent smaller than the newest export. */
  maxShrink?: number;
  validate?: 'json' | 'jsonl';
  /** A program and its arguments, which gets the output on stdin and must exit 0. */
  check?: Commands;
  skipUnchanged?: boolean;
  checksum?: boolean;
  /** Where to keep a symlink to the newest export. */
  latestLink?: string;
  /** Run last, with the report's JSON on stdin. `<path>` in a word becomes the export's path. */
  onSuccess?: Commands;
  onFailure?: Commands;
  /** A file for the JSON report. */
  report?: string;
  /** Hold the command's stderr for the outcome, in place of letting it through to this process's. */
  quiet?: boolean;
  dryRun?: boolean;
  /** Stops the command and its descendants. Once the file is published it no longer changes the outcome. */
  signal?: AbortSignal;
  onEvent?: (event: ExportEvent) => void;
}

/** Later releases may add types. */
export type ExportEvent =
  /** `encoder` describes the format and its engine, for people. */
  | { type: 'try'; try: number; tries: number; program: string | null; encoder: string }
  | { type: 'progress'; bytesIn: number; bytesOut: number }
  /** Under `quiet`, what a hook that failed has printed. */
  | { type: 'hook-output'; output: Uint8Array }
  | { type: 'retry'; try: number; tries: number; delay: number; error: ArcteeError };
