import { constants } from 'node:os';
import type { ArcteeError, ErrorKind } from '../common/errors.js';

/** The JSON that `--report` writes. It never holds the command's arguments. */
export interface ExportReport {
  status: 'written' | 'unchanged' | 'failed';
  /** The file that was written, or the one that the output equals. */
  path: string | null;
  exitCode: number;
  /** How many tries were started. */
  tries: number;
  /** What the command printed in its last try. */
  bytesIn: number;
  /** The size of the file written, or 0 if none was. */
  bytesOut: number;
  /** ISO 8601, in UTC. */
  startedAt: string;
  finishedAt: string;
  durationMs: number;
  error: string | null;
  /** Where finished output was kept, if it could not get its name. */
  rescuedPath: string | null;
  /** The exports that retention deleted. */
  deleted: string[];
  /** What failed without failing the export. */
  warnings: string[];
}

export interface ExportOutcome extends Omit<ExportReport, 'status' | 'error'> {
  /** A dry run ends as `planned`, with the `path` it would write and the exports it would have `deleted`. */
  status: ExportReport['status'] | 'planned';
  error: ArcteeError | null;
  /** Under `quiet`, the last mebibyte of the command's stderr. */
  stderr?: Uint8Array;
}

const EXIT_CODES: Partial<Record<ErrorKind, number>> = {
  usage: 2,
  rejected: 65,
  exists: 73,
  locked: 75,
  timeout: 124,
  'not-executable': 126,
  'not-found': 127,
};
const OUR_FAILURE = 125;

export function exitCodeOf({ kind, status, signal }: ArcteeError): number {
  // A signal without a name is spelled with its number, as in SIG34.
  if (signal !== undefined)
    return 128 + ((constants.signals as Record<string, number>)[signal] ?? Number(signal.slice(3)));
  return (kind === 'command' ? status : EXIT_CODES[kind]) ?? OUR_FAILURE;
}

/** An outcome that counts as failed until something says otherwise. */
export function startOutcome(): ExportOutcome {
  const startedAt = new Date().toISOString();
  return {
    status: 'failed',
    path: null,
    exitCode: OUR_FAILURE,
    tries: 0,
    bytesIn: 0,
    bytesOut: 0,
    startedAt,
    finishedAt: startedAt,
    durationMs: 0,
    error: null,
    rescuedPath: null,
    deleted: [],
    warnings: [],
  };
}

export function finishOutcome(outcome: ExportOutcome, error: ArcteeError | null): ExportOutcome {
  const now = new Date();
  return Object.assign(outcome, {
    error,
    exitCode: error ? exitCodeOf(error) : 0,
    finishedAt: now.toISOString(),
    durationMs: Math.max(0, now.getTime() - Date.parse(outcome.startedAt)),
  });
}
