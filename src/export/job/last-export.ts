// Finds the job's newest export, for --every and --max-shrink. That export is either a file on disk, or an export that
// an upload has moved away and that only the report remembers.
import { findExports, findNewest } from '../../history/exports.js';
import type { ExportReport } from '../../history/report.js';
import { sizeOf } from '../../storage/target.js';
import type { Job } from './job.js';

export interface LastExport {
  path: string;
  ms: number;
  size: number;
  isMoved: boolean;
}

/** Returns the newest export, or undefined if there is none. `report` must belong to this job. */
export async function findLastExport({ template }: Job, report?: ExportReport): Promise<LastExport | undefined> {
  const file = findNewest(await findExports(template))?.found;
  const allMoved = (report?.movedExports ?? []).map(({ path, writtenAt, size }) => {
    return { path, ms: Date.parse(writtenAt), size, isMoved: true };
  });
  const moved = allMoved.findLast(({ ms }) => ms <= Date.now());
  if (!file || (moved && moved.ms > file.ms)) return moved;
  return { path: file.path, ms: file.ms, size: (await sizeOf(file.path)) ?? 0, isMoved: false };
}
