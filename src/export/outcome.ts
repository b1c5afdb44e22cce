import { constants } from 'node:os';
import type { ArcteeError, ErrorKind } from '../common/errors.js';
import type { ExportReport } from '../history/report.js';

export interface ExportOutcome extends Omit<ExportReport, 'status' | 'error'> {
  /** A dry run ends as `planned`, with the `path` it would write and the exports it would have `deleted`. */
  status: ExportReport['status'] | 'planned';
  error: ArcteeError | null;
  /** Under `quiet`, the last mebibyte of the command's stderr. */
  stderr?: Uint8Array;
}

/** What one stage of an export did. */
export type StageResult = Partial<
  Pick<
    ExportOutcome,
    | 'status'
    | 'path'
    | 'tries'
    | 'bytesIn'
    | 'bytesOut'
    | 'error'
    | 'rescuedPath'
    | 'deleted'
    | 'warnings'
    | 'stderr'
    | 'template'
  >
>;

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

/** Whether the words of the line may have slipped, as they do after a misspelled verb or a variable that is not set. */
export function mayBeMisreadLine({ kind }: ArcteeError): boolean {
  return ['usage', 'not-found', 'not-executable'].includes(kind);
}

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
export function buildOutcome(startedAt: Date, results: StageResult[], previous?: ExportReport): ExportOutcome {
  const latest = <Key extends keyof StageResult>(key: Key): StageResult[Key] =>
    results.findLast((result) => result[key] !== undefined)?.[key];
  const finishedAt = new Date();
  const error = latest('error') ?? null;
  const stderr = latest('stderr');
  const status = latest('status') ?? 'failed';
  const hasSucceeded = status === 'written' || status === 'unchanged';
  const earlierFailures = hasSucceeded ? 0 : (previous?.failuresInARow ?? 0);
  return {
    status,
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
    template: latest('template') ?? previous?.template ?? null,
    lastSuccessAt: hasSucceeded ? finishedAt.toISOString() : (previous?.lastSuccessAt ?? null),
    failuresInARow: status === 'failed' ? earlierFailures + 1 : earlierFailures,
    ...(stderr && { stderr }),
  };
}
