// Reads a report back from its file.
import { closeSync, fstatSync, openSync, readFileSync, readSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { attempt, ignore } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { decodeText } from '../common/text.js';
import { parseReport } from './parse-report.js';
import type { ExportReport } from './report.js';

const HEAD_SIZE = 128;
/** Large enough for the names of about 100,000 deleted exports. */
const LARGEST_REPORT = 16 * 1024 * 1024;
/** A larger JSON file is read only if it begins as a report does. */
const LARGEST_OTHER_JSON = 64 * 1024;
/** How a report begins, as arctee writes it or after `jq -S` has sorted its keys. */
const REPORT_START =
  /^\s*\{\s*("status"\s*:\s*"(written|unchanged|skipped|failed)"\s*,\s*"path"|"afterFailure"|"bytesIn")\s*:/;

/** Reads the report in a regular file. Returns undefined if the file is not a report, or cannot be read. */
export async function readReport(path: string): Promise<ExportReport | undefined> {
  const file = await open(rawPath(path)).catch(ignore);
  if (!file) return undefined;
  try {
    const head = Buffer.alloc(HEAD_SIZE);
    await file.read(head, 0, HEAD_SIZE, 0);
    const { size } = await file.stat();
    return isWorthReading(head, size) ? parseReport(await file.readFile()) : undefined;
  } catch {
    return undefined;
  } finally {
    await file.close().catch(ignore);
  }
}

/**
 * A blocking `readReport` for `status`, which may check thousands of files. Throws if the file cannot be read. Returns
 * 'garbled' if the file begins like a report but cannot be parsed as one.
 */
export function readReportSync(path: string): ExportReport | 'garbled' | undefined {
  const fd = openSync(rawPath(path), 'r');
  try {
    const head = Buffer.alloc(HEAD_SIZE);
    readSync(fd, head, { position: 0 });
    const report = isWorthReading(head, fstatSync(fd).size) ? parseReport(readFileSync(fd)) : undefined;
    return report ?? (REPORT_START.test(decodeText(head)) ? 'garbled' : undefined);
  } finally {
    attempt(() => closeSync(fd));
  }
}

function isWorthReading(head: Buffer, size: number): boolean {
  const start = decodeText(head);
  const largest = REPORT_START.test(start) ? LARGEST_REPORT : LARGEST_OTHER_JSON;
  return start.trimStart().startsWith('{') && size <= largest;
}
