import { constants } from 'node:os';
import type { ArcteeError, ErrorKind } from '../common/errors.js';
import { lastExportAfter, type ExportReport, type MovedExport } from '../history/report.js';
import {
  recordAfterCommands,
  recordFailure,
  recordMove,
  recordSuccess,
  recordUpload,
  unchangedRecord,
  type TrackRecord,
} from './track-record.js';

/** The result of `runExport`. It has the fields of the report, but `error` is an object and not a string. */
export interface ExportOutcome extends Omit<ExportReport, 'status' | 'error'> {
  /**
   * A dry run has the status `planned`. `path` is then the file that a real run would write, and `deleted` lists the
   * exports that a real run would delete.
   */
  status: ExportReport['status'] | 'planned';
  /** Why the run failed, or null if it did not fail. */
  error: ArcteeError | null;
  /** The last MiB of the command's stderr. It is collected only with the option `quiet`. */
  stderr?: Uint8Array;
}

/** The result of the run's stages, before the report is written and the hooks run. */
export type FinalState =
  | { status: 'written' | 'unchanged'; path: string; bytesOut: number; deleted: string[]; moved?: MovedExport }
  | { status: 'planned'; path: string; deleted: string[] }
  | { status: 'skipped'; path: string; moved?: MovedExport; uploadedAt?: string }
  | Failure;

export interface Failure {
  status: 'failed';
  error: ArcteeError;
  /** Set if the export is on disk although the run failed. */
  path?: string;
  bytesOut?: number;
  rescuedPath?: string;
  /** Set if one upload moved the export away before the run failed. */
  moved?: MovedExport;
  /** Set if the uploads have succeeded, and only an --after has failed. */
  uploadedAt?: string;
}

/** How many tries were made, and how many bytes the last try read. Absent if the run ended before its tries. */
export interface TryStats {
  tries: number;
  bytesIn: number;
}

/** Everything that is known about a run when its stages are over. */
export interface RunRecord {
  startedAt: Date;
  finalState: FinalState;
  tryStats?: TryStats;
  /** The errors of the --after commands. Undefined if no --after command has run. */
  afterErrors?: ArcteeError[];
  warnings: string[];
  stderr?: Uint8Array;
}

const EXIT_CODES: Partial<Record<ErrorKind, number>> = {
  usage: 2,
  rejected: 65,
  upload: 69,
  after: 69,
  exists: 73,
  locked: 75,
  timeout: 124,
  'not-executable': 126,
  'not-found': 127,
};
const OUR_FAILURE = 125;

/**
 * Returns true if the error suggests that the arguments were in the wrong positions. That happens after a misspelled
 * verb, or when a shell variable is not set.
 */
export function mayBeMisreadLine({ kind }: ArcteeError): boolean {
  return ['usage', 'not-found', 'not-executable'].includes(kind);
}

export function exitCodeOf({ kind, status, signal }: ArcteeError): number {
  if (signal !== undefined) return 128 + signalNumber(signal);
  if (kind === 'command') return status ?? OUR_FAILURE;
  return EXIT_CODES[kind] ?? OUR_FAILURE;
}

/** Returns the signal's number. A signal that has no name is written with its number, as in SIG34. */
function signalNumber(signal: string): number {
  const numbers: Record<string, number> = constants.signals;
  return numbers[signal] ?? Number(signal.slice('SIG'.length));
}

export function failure(error: ArcteeError): Failure {
  return { status: 'failed', error };
}

/** Builds the outcome of a run. `previous` is the report of the job's previous run. */
export function buildOutcome(
  record: RunRecord,
  job: Pick<ExportReport, 'template' | 'lateAfterSeconds' | 'minSize'>,
  previous?: ExportReport,
): ExportOutcome {
  const { startedAt, finalState, tryStats, warnings, stderr } = record;
  const { status } = finalState;
  const failed = finalState.status === 'failed' ? finalState : undefined;
  const finishedAt = new Date();
  const path = finalState.path ?? null;
  const { tries = 0, bytesIn = 0 } = tryStats ?? {};
  return {
    status,
    path,
    exitCode: failed ? exitCodeOf(failed.error) : 0,
    tries,
    bytesIn,
    bytesOut: 'bytesOut' in finalState ? (finalState.bytesOut ?? 0) : 0,
    startedAt: startedAt.toISOString(),
    finishedAt: finishedAt.toISOString(),
    durationMs: Math.max(0, finishedAt.getTime() - startedAt.getTime()),
    error: failed?.error ?? null,
    rescuedPath: failed?.rescuedPath ?? null,
    deleted: 'deleted' in finalState ? finalState.deleted : [],
    warnings,
    template: job.template ?? previous?.template ?? null,
    ...trackRecordAfter(record, finishedAt, previous),
    lastExport: lastExportAfter({ status, path, tries, bytesIn }, previous?.lastExport ?? null),
    lateAfterSeconds: job.lateAfterSeconds,
    minSize: job.minSize,
    ...(stderr && { stderr }),
  };
}

function trackRecordAfter({ finalState, afterErrors }: RunRecord, now: Date, earlier?: TrackRecord): TrackRecord {
  let record = recordRun(finalState, now, earlier);
  if (afterErrors) record = recordAfterCommands(record, afterErrors);
  if ('uploadedAt' in finalState && finalState.uploadedAt) record = recordUpload(record, finalState.uploadedAt);
  return 'moved' in finalState && finalState.moved ? recordMove(record, earlier, finalState.moved) : record;
}

function recordRun(finalState: FinalState, now: Date, earlier?: TrackRecord): TrackRecord {
  if (finalState.status === 'written' || finalState.status === 'unchanged') return recordSuccess(earlier, now);
  if (finalState.status === 'failed' && finalState.error.kind !== 'locked')
    return recordFailure(earlier, finalState.error);
  return unchangedRecord(earlier);
}
