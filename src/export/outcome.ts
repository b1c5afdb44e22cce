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

/** What one stage of an export did. */
export type StageResult = Partial<Omit<ExportOutcome, 'exitCode' | 'startedAt' | 'finishedAt' | 'durationMs'>>;

export type Failure = StageResult & { error: ArcteeError };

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
  if (signal !== undefined) return 128 + signalNumber(signal);
  if (kind === 'command') return status ?? OUR_FAILURE;
  return EXIT_CODES[kind] ?? OUR_FAILURE;
}

/** A signal without a name is spelled with its number, as in SIG34. */
function signalNumber(signal: string): number {
  const numbers: Record<string, number> = constants.signals;
  return numbers[signal] ?? Number(signal.slice('SIG'.length));
}

/** Puts together what the stages did, in their order. A run counts as failed unless one of them says otherwise. */
export function buildOutcome(startedAt: Date, results: StageResult[]): ExportOutcome {
  const latest = <Key extends keyof StageResult>(key: Key): StageResult[Key] =>
    results.findLast((result) => result[key] !== undefined)?.[key];
  const finishedAt = new Date();
  const error = latest('error') ?? null;
  const stderr = latest('stderr');
  return {
    status: latest('status') ?? 'failed',
    path: latest('path') ?? null,
    exitCode: error ? exitCodeOf(error) : 0,
    tries: latest('tries') ?? 0,
    bytesIn: latest('bytesIn') ?? 0,
    bytesOut: latest('bytesOut') ?? 0,
    startedAt: startedAt.toISOString(),
    finishedAt: finishedAt.toISOString(),
    durationMs: Math.max(0, finishedAt.getTime() - startedAt.getTime()),
    error,
    rescuedPath: latest('rescuedPath') ?? null,
    deleted: latest('deleted') ?? [],
    warnings: results.flatMap((result) => result.warnings ?? []),
    ...(stderr && { stderr }),
  };
}
