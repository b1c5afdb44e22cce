// The fields of a report that also describe earlier runs. `arctee status` uses them to assess a job's health.
import type { ArcteeError } from '../common/errors.js';
import { MAX_MOVED, MAX_SUCCESSES, type ExportReport, type MovedExport } from '../history/report.js';

export type TrackRecord = Pick<
  ExportReport,
  'lastSuccessAt' | 'failuresInARow' | 'successes' | 'failedHooks' | 'lastFailure' | 'afterFailure' | 'movedExports'
>;

const NO_RUNS: TrackRecord = {
  lastSuccessAt: null,
  failuresInARow: 0,
  successes: [],
  failedHooks: 0,
  lastFailure: null,
  afterFailure: null,
  movedExports: [],
};
/** Copies the earlier record. A run that was skipped, or found the lock held, says nothing new about the job. */
export function unchangedRecord(earlier: TrackRecord = NO_RUNS): TrackRecord {
  const { lastSuccessAt, failuresInARow, successes, failedHooks, lastFailure, afterFailure, movedExports } = earlier;
  return { lastSuccessAt, failuresInARow, successes, failedHooks, lastFailure, afterFailure, movedExports };
}

export function recordFailure(earlier: TrackRecord | undefined, error: ArcteeError): TrackRecord {
  const record = unchangedRecord(earlier);
  return { ...record, failuresInARow: record.failuresInARow + 1, failedHooks: 0, lastFailure: error.message };
}

export function recordSuccess(earlier: TrackRecord | undefined, now: Date): TrackRecord {
  const all = earlier?.successes ?? [];
  const past = all.filter((time) => Date.parse(time) <= now.getTime());
  // If only a few times are in the future, the clock was ahead during those runs, and the times are dropped. If most
  // are in the future, the clock is behind during this run, and all the times are kept.
  const kept = past.length >= all.length / 2 ? past : all;
  const successes = [...kept, now.toISOString()].slice(-MAX_SUCCESSES);
  return { ...NO_RUNS, lastSuccessAt: now.toISOString(), successes };
}

/** Adds the export that this run's upload has moved away. */
export function recordMove(record: TrackRecord, earlier: TrackRecord | undefined, moved: MovedExport): TrackRecord {
  const movedExports = [...(earlier?.movedExports ?? []), moved];
  return { ...record, movedExports: movedExports.slice(-MAX_MOVED) };
}

export function recordAfterCommands(record: TrackRecord, [firstError]: ArcteeError[]): TrackRecord {
  return { ...record, afterFailure: firstError ? { error: firstError.message, uploadedAt: null } : null };
}

/**
 * Records the time of an upload while an --after failure is unresolved. No run counts as a success in that state, so
 * `lastSuccessAt` cannot show that the export was uploaded.
 */
export function recordUpload(record: TrackRecord, uploadedAt: string): TrackRecord {
  return { ...record, afterFailure: record.afterFailure && { ...record.afterFailure, uploadedAt } };
}
