// On a full disk no new report can be made, and the old one would go on saying that all is well.
import { open, type FileHandle } from 'node:fs/promises';
import { ignore } from '../../common/errors.js';
import type { ExportReport } from '../../history/report.js';

/** Enough to tell the cause. */
const SHORT_MESSAGE = 60;

/**
 * Writes the report over the old one, into the room which that has on the disk. It is not atomic, so it is the last
 * resort. The file never gets shorter: spaces fill it up, and JSON allows those.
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

/** Adds spaces to the file as far as the disk allows, which is mostly to the end of its last block. Returns its size. */
async function makeRoom(file: FileHandle, wanted: number): Promise<number> {
  let { size } = await file.stat();
  // A write that does not fit may fail as a whole, so smaller and smaller ones are tried.
  for (let step = wanted - size; size < wanted && step > 0; step = Math.floor(step / 2)) {
    const spaces = Buffer.alloc(step, ' ');
    const written = await file.write(spaces, 0, step, size).catch(ignore);
    size += written?.bytesWritten ?? 0;
  }
  return size;
}

/** Gives up what matters least, one thing after another, until the text fits. */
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
