// Checks each field that arctee uses: a report may come from an earlier release, be edited by hand, or be garbage.
import { attempt } from '../common/errors.js';
import { decodeText } from '../common/text.js';
import {
  lastExportAfter,
  MAX_MOVED,
  MAX_SUCCESSES,
  type AfterFailure,
  type ExportReport,
  type MovedExport,
  type ReportedExport,
} from './report.js';

type Fields = Partial<Record<keyof ExportReport, unknown>>;

const EXIT_LOCKED = 75;
/** The length of the longest possible path. Messages are cut to this length. */
const LONGEST_TEXT = 4096;

/** Returns undefined if the bytes are not a report. */
export function parseReport(bytes: Buffer): ExportReport | undefined {
  const fields = Object(attempt(() => JSON.parse(decodeText(bytes)) as unknown)) as Fields;
  const isReport = typeof fields.exitCode === 'number' && typeof fields.finishedAt === 'string' && 'bytesIn' in fields;
  return isReport ? withLaterFields(fields) : undefined;
}

/** Validates the fields. Any field that an earlier release did not write is derived from the others. */
function withLaterFields(fields: Fields): ExportReport {
  const hasFailed = fields.status === 'failed';
  const ownSuccess = hasFailed || fields.status === 'skipped' ? null : asTime(fields.finishedAt);
  const lastSuccessAt = asTime(fields.lastSuccessAt) ?? ownSuccess;
  const successes = listOf(fields.successes ?? [lastSuccessAt]).slice(-MAX_SUCCESSES);
  const warnings = listOf(fields.warnings).filter((one) => typeof one === 'string');
  const hookFailures = warnings.filter((text) => /^--on-(success|failure): /.test(text));
  // Earlier releases counted a held lock as a failure.
  const wasLockCounted = fields.successes === undefined && fields.exitCode === EXIT_LOCKED && fields.tries === 0;
  const failures = asAmount(fields.failuresInARow) ?? Number(hasFailed);
  const ownFailure = wasLockCounted ? null : (asMessage(fields.error) ?? asMessage(hookFailures[0]));
  return {
    ...(fields as ExportReport),
    path: asPath(fields.path),
    template: asPath(fields.template),
    lastSuccessAt,
    failuresInARow: wasLockCounted ? Math.max(0, failures - 1) : failures,
    successes: successes.flatMap((time) => asTime(time) ?? []),
    failedHooks: asAmount(fields.failedHooks) ?? hookFailures.length,
    lastFailure: 'lastFailure' in fields ? asMessage(fields.lastFailure) : ownFailure,
    afterFailure: asAfterFailure(fields.afterFailure),
    movedExports: listOf(fields.movedExports).slice(-MAX_MOVED).flatMap(asMovedExport),
    lastExport: readLastExport(fields),
    lateAfterSeconds: asAmount(fields.lateAfterSeconds),
    minSize: asAmount(fields.minSize),
  };
}

/** Returns the last export. The run's own fields take priority, because an earlier release's report has only those. */
function readLastExport(fields: Fields): ReportedExport | null {
  const run = {
    status: asMessage(fields.status) ?? 'failed',
    path: asPath(fields.path),
    tries: asAmount(fields.tries) ?? 0,
    bytesIn: asAmount(fields.bytesIn) ?? 0,
  };
  return lastExportAfter(run, asReportedExport(fields.lastExport));
}

function asReportedExport(value: unknown): ReportedExport | null {
  const fields = Object(value) as Partial<Record<keyof ReportedExport, unknown>>;
  const path = asPath(fields.path);
  return path === null ? null : { path, bytesIn: asAmount(fields.bytesIn) };
}

function asAfterFailure(value: unknown): AfterFailure | null {
  const fields = Object(value) as Partial<Record<keyof AfterFailure, unknown>>;
  const error = asMessage(fields.error);
  return error === null ? null : { error, uploadedAt: asTime(fields.uploadedAt) };
}

function asMovedExport(value: unknown): MovedExport | [] {
  const fields = Object(value) as Partial<Record<keyof MovedExport, unknown>>;
  const path = asPath(fields.path);
  const writtenAt = asTime(fields.writtenAt);
  const size = asAmount(fields.size);
  return path === null || writtenAt === null || size === null ? [] : { path, writtenAt, size };
}

function asPath(value: unknown): string | null {
  return typeof value === 'string' && value.length <= LONGEST_TEXT ? value : null;
}

function asMessage(value: unknown): string | null {
  return typeof value === 'string' ? value.slice(0, LONGEST_TEXT) : null;
}

function asTime(value: unknown): string | null {
  const text = asPath(value);
  return text === null || Number.isNaN(Date.parse(text)) ? null : text;
}

function asAmount(value: unknown): number | null {
  return typeof value === 'number' && Number.isFinite(value) && value >= 0 ? value : null;
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}
