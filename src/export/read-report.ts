import { open } from 'node:fs/promises';
import { firstBytes, readRange } from '../common/bytes.js';
import type { ExportReport } from './outcome.js';

/** Room for the names of some 100,000 deleted exports. */
const LARGEST_REPORT = 16 * 1024 * 1024;
/** `status` comes first in every report. Any other JSON file is then not read further. */
const REPORT_START = /^\s*\{\s*"status"\s*:/;

/** The report in that regular file. Undefined if it holds something else, or cannot be read. */
export async function readReport(path: string): Promise<ExportReport | undefined> {
  try {
    const text = await readIfLikeReport(path);
    const report = JSON.parse(text ?? '{}') as Partial<ExportReport>;
    const isReport =
      typeof report.exitCode === 'number' && typeof report.finishedAt === 'string' && 'bytesIn' in report;
    return isReport ? (report as ExportReport) : undefined;
  } catch {
    return undefined;
  }
}

async function readIfLikeReport(path: string): Promise<string | undefined> {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const head = await firstBytes(readRange(file, 0, Math.min(size, 64)), 64);
    if (size > LARGEST_REPORT || !REPORT_START.test(head.toString())) return undefined;
    return await file.readFile('utf8');
  } finally {
    await file.close();
  }
}
