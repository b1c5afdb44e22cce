// On a full disk, a new report file cannot be created, and the old report would still say that all is well.
import { open, type FileHandle } from 'node:fs/promises';
import { ignore } from '../../common/errors.js';
import type { ExportReport } from '../../history/report.js';

/** The length of a shortened error message. It is enough to show the cause. */
const SHORT_MESSAGE = 60;

/**
 * Overwrites the old report, reusing its space on the disk. This is not atomic, so it is the last resort. The file
 * never gets shorter: it is padded with spaces, which JSON allows.
 */
export async function overwriteReport(path: string, report: ExportReport, text: string): Promise<void> {
  const file = await open(path, 'r+');
  try {
    const room = await makeRoom(file, Buffer.byteLength(text));
    const fitting = Buffer.byteLength(text) <= room ? text : shorten(report, room);
    const bytes = Buffer.alloc(room, ' ');
    bytes.write(fitting);
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

/**
 * Appends spaces until the file has the wanted size or the disk allows no more, which is usually at the end of the
 * file's last block. Returns the new size.
 */
async function makeRoom(file: FileHandle, wanted: number): Promise<number> {
  let { size } = await file.stat();
  // A write that does not fit may write nothing at all, so try smaller and smaller writes.
  for (let step = wanted - size; size < wanted && step > 0; step = Math.floor(step / 2)) {
    const spaces = Buffer.alloc(step, ' ');
    const written = await file.write(spaces, 0, step, size).catch(ignore);
    size += written?.bytesWritten ?? 0;
  }
  return size;
}

/** Returns JSON that fits in `room` bytes. It drops details step by step, starting with the least important. */
function shorten(report: ExportReport, room: number): string {
  const cut = (message: string | null): string | null => message?.slice(0, SHORT_MESSAGE) ?? null;
  const afterFailure = report.afterFailure && { ...report.afterFailure, error: cut(report.afterFailure.error) ?? '' };
  const bare = { ...report, warnings: [], deleted: [], afterFailure };
  const versions = [report, bare];
  for (let count = report.successes.length - 1; count > 0; count--) {
    versions.push({ ...bare, successes: report.successes.slice(-count) });
  }
  versions.push({ ...bare, successes: [], error: cut(report.error), lastFailure: cut(report.lastFailure) });
  versions.push({ ...bare, successes: [], error: null, lastFailure: null });
  for (const version of versions) {
    const text = JSON.stringify(version);
    if (Buffer.byteLength(text) <= room) return text;
  }
  throw new Error('the old report is too short to hold the new one');
}
