// The file that `--report` writes, and how to read one back.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { attempt, ignore } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { decodeText } from '../common/text.js';

/** The JSON that `--report` writes. It never holds the command's arguments. */
export interface ExportReport {
  status: 'written' | 'unchanged' | 'skipped' | 'failed';
  /** The file that was written, the one that the output equals, or the one that made the run needless. */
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
  /** PATH as an absolute template. Null if the command line gave none. */
  template: string | null;
  /** When a run last ended as written or unchanged. It is carried over from the report before. */
  lastSuccessAt: string | null;
  /** How many runs have failed since then, this one included. One that found the lock held does not count. */
  failuresInARow: number;
  /** When the last 200 of those successes were, in the order of their runs. */
  successes: string[];
  /** How many hooks have failed. A run that is skipped or finds the lock held carries this over, and the next too. */
  failedHooks: number;
  /** Why the run, or else its first hook to fail, has failed. */
  lastFailure: string | null;
  /** The last 50 exports that an upload has moved away, oldest first. A success that leaves its file empties the list. */
  movedExports: MovedExport[];
  /** What `--late-after` has declared. */
  lateAfterSeconds: number | null;
}

/** An export that was whole when an upload moved or deleted it. */
export interface MovedExport {
  /** Where it was. */
  path: string;
  /** ISO 8601, in UTC. */
  writtenAt: string;
  size: number;
}

type Fields = Partial<Record<keyof ExportReport, unknown>>;

/** Room for the names of some 100,000 deleted exports. */
const LARGEST_REPORT = 16 * 1024 * 1024;
/** A larger JSON file is read only if it begins as arctee, or `jq -S`, writes a report. */
const USUAL_REPORT = 64 * 1024;
const REPORT_START = /^\s*\{\s*"(status|bytesIn)"\s*:/;
const HEAD_SIZE = 128;
const EXIT_LOCKED = 75;

/** The report in that regular file. Undefined if it holds something else, or cannot be read. */
export async function readReport(path: string): Promise<ExportReport | undefined> {
  const file = await open(rawPath(path)).catch(ignore);
  if (!file) return undefined;
  try {
    const head = Buffer.alloc(HEAD_SIZE);
    await file.read(head, 0, HEAD_SIZE, 0);
    const { size } = await file.stat();
    return mayBeReport(head, size) ? parseReport(await file.readFile()) : undefined;
  } catch {
    return undefined;
  } finally {
    await file.close().catch(ignore);
  }
}

/** The same for `status`, which may look into thousands of files. It blocks the thread. */
export function readReportSync(path: string): ExportReport | undefined {
  const fd = attempt(() => openSync(rawPath(path), 'r'));
  if (fd === undefined) return undefined;
  try {
    const head = Buffer.alloc(HEAD_SIZE);
    readSync(fd, head, { position: 0 });
    return mayBeReport(head, fstatSync(fd).size) ? parseReport(readFileSync(fd)) : undefined;
  } catch {
    return undefined;
  } finally {
    attempt(() => closeSync(fd));
  }
}

function mayBeReport(head: Buffer, size: number): boolean {
  const start = decodeText(head);
  const largest = REPORT_START.test(start) ? LARGEST_REPORT : USUAL_REPORT;
  return start.trimStart().startsWith('{') && size <= largest;
}

function parseReport(bytes: Buffer): ExportReport | undefined {
  const report = JSON.parse(decodeText(bytes)) as Fields;
  const isReport = typeof report.exitCode === 'number' && typeof report.finishedAt === 'string' && 'bytesIn' in report;
  return isReport ? withLaterFields(report) : undefined;
}

/** An earlier release's report lacks some fields, which follow from those it has. */
function withLaterFields(fields: Fields): ExportReport {
  const hasFailed = fields.status === 'failed';
  const ownSuccess = hasFailed || fields.status === 'skipped' ? null : asText(fields.finishedAt);
  const lastSuccessAt = asText(fields.lastSuccessAt) ?? ownSuccess;
  const hookFailures = textsIn(fields.warnings).filter((text) => /^--on-(success|failure): /.test(text));
  // Earlier releases counted a held lock as a failure.
  const wasLockCounted = fields.successes === undefined && fields.exitCode === EXIT_LOCKED && fields.tries === 0;
  const failures = asNumber(fields.failuresInARow) ?? Number(hasFailed);
  const ownFailure = wasLockCounted ? null : (asText(fields.error) ?? hookFailures[0] ?? null);
  return {
    ...(fields as ExportReport),
    path: asText(fields.path),
    template: asText(fields.template),
    lastSuccessAt,
    failuresInARow: wasLockCounted ? Math.max(0, failures - 1) : failures,
    successes: textsIn(fields.successes ?? [lastSuccessAt]),
    failedHooks: asNumber(fields.failedHooks) ?? hookFailures.length,
    lastFailure: 'lastFailure' in fields ? asText(fields.lastFailure) : ownFailure,
    movedExports: Array.isArray(fields.movedExports) ? fields.movedExports.filter(isMovedExport) : [],
    lateAfterSeconds: asNumber(fields.lateAfterSeconds),
  };
}

function isMovedExport(value: unknown): value is MovedExport {
  const { path, writtenAt, size } = Object(value) as Record<string, unknown>;
  return typeof path === 'string' && typeof size === 'number' && !Number.isNaN(Date.parse(asText(writtenAt) ?? ''));
}

function asText(value: unknown): string | null {
  return typeof value === 'string' ? value : null;
}

function asNumber(value: unknown): number | null {
  return typeof value === 'number' ? value : null;
}

function textsIn(list: unknown): string[] {
  return Array.isArray(list) ? list.filter((one) => typeof one === 'string') : [];
}
