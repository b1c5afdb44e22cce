// The file that `--report` writes, and how to read one back.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';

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
  /** How many runs have failed since then, this one included. */
  failuresInARow: number;
}

/** Room for the names of some 100,000 deleted exports. */
const LARGEST_REPORT = 16 * 1024 * 1024;
/** `status` comes first in every report. Any other JSON file is then not read further. */
const REPORT_START = /^\s*\{\s*"status"\s*:/;

/** The report in that regular file. Undefined if it holds something else, or cannot be read. */
export function readReport(path: string): ExportReport | undefined {
  try {
    const report = JSON.parse(readIfLikeReport(path) ?? '{}') as Partial<ExportReport>;
    const isReport =
      typeof report.exitCode === 'number' && typeof report.finishedAt === 'string' && 'bytesIn' in report;
    return isReport ? withLaterFields(report as ExportReport) : undefined;
  } catch {
    return undefined;
  }
}

/** The reports of the first release have no template and no record of earlier runs. */
function withLaterFields(report: ExportReport): ExportReport {
  const hasFailed = report.status === 'failed';
  const { template, lastSuccessAt, failuresInARow } = report as Partial<Record<keyof ExportReport, unknown>>;
  const ownSuccess = hasFailed || report.status === 'skipped' ? null : report.finishedAt;
  return {
    ...report,
    template: typeof template === 'string' ? template : null,
    lastSuccessAt: typeof lastSuccessAt === 'string' ? lastSuccessAt : ownSuccess,
    failuresInARow: typeof failuresInARow === 'number' ? failuresInARow : Number(hasFailed),
  };
}

function readIfLikeReport(path: string): string | undefined {
  const fd = openSync(path, 'r');
  try {
    const head = Buffer.alloc(64);
    readSync(fd, head, { position: 0 });
    const isLikeReport = REPORT_START.test(head.toString()) && fstatSync(fd).size <= LARGEST_REPORT;
    return isLikeReport ? readFileSync(fd, 'utf8') : undefined;
  } finally {
    closeSync(fd);
  }
}
