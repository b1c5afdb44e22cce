import type { ArcteeError } from '../common/errors.js';
import type { KeepRules } from '../history/rules.js';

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
  /** A program and its arguments to filter the output through. */
  compressionCmd?: readonly string[];
  level?: number;
  threads?: number;
  mkdir?: boolean;
  mode?: number;
  noClobber?: boolean;
  /** For each try. */
  timeout?: number;
  lock?: boolean;
  /** How long to wait for the lock. It implies `lock`. */
  lockWait?: number;
  minSize?: number;
  validate?: 'json' | 'jsonl';
  /** A program and its arguments, which gets the output on stdin and must exit 0. Or several of those. */
  check?: readonly string[] | readonly (readonly string[])[];
  skipUnchanged?: boolean;
  checksum?: boolean;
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
  | { type: 'retry'; try: number; tries: number; delay: number; error: ArcteeError };
