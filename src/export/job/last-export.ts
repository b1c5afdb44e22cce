// The job's newest export, for --every and --max-shrink. It is a file, or one that an upload has moved away.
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

/** `report` is the job's own. */
export async function findLastExport({ template }: Job, report?: ExportReport): Promise<LastExport | undefined> {
  const file = findNewest(await findExports(template))?.found;
  const allMoved = (report?.movedExports ?? []).map(({ path, writtenAt, size }) => {
    return { path, ms: Date.parse(writtenAt), size, isMoved: true };
  });
  const moved = allMoved.findLast(({ ms }) => ms <= Date.now());
  if (!file || (moved && moved.ms > file.ms)) return moved;
  return { path: file.path, ms: file.ms, size: (await sizeOf(file.path)) ?? 0, isMoved: false };
}
