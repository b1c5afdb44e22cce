// Finds the jobs whose newest exports are empty. This is the only part of `status` that opens an export.
import type { ExportReport } from '../history/report.js';
import { lookForContent, type HasContent } from '../retention/emptiness.js';
import type { Series } from '../series/series.js';
import { hasNewerExport } from './last-export.js';

interface Candidate {
  /** Undefined if the export is not a file here, because it is in a bundle or an upload has moved it. */
  path?: string;
  ms: number;
  size: number;
}

/** One or two empty exports may only mean that there was no new data on those nights. */
const EMPTY_IN_A_ROW = 3;
/** An empty stream is smaller than this in every format, even with a long file name in its header. */
const TINY = 512;

/** Returns how many of the newest exports were checked, if all of them are empty. Otherwise returns 0. */
export async function countEmptyExports(series: Series): Promise<number> {
  const report = series.report?.report;
  if (report?.minSize === 0) return 0;
  const newest = newestExports(series, report);
  // A fixed name or retention may leave fewer exports than the job has had runs.
  const runs = Math.max(newest.length, report?.successes.length ?? 0);
  if (runs < EMPTY_IN_A_ROW) return 0;

  const isNewestReportedEmpty = report?.lastExport?.bytesIn === 0 && !hasNewerExport(series);
  const reportedEmptySize = isNewestReportedEmpty ? (newest[0]?.size ?? 0) : 0;
  if (newest.some(({ size }) => size > Math.max(TINY, reportedEmptySize))) return 0;
  for (const candidate of newest) {
    const answer = await lookInto(candidate, isNewestReportedEmpty);
    // An unreadable export counts as empty if it is no larger than the export that the report says is empty.
    const isEmpty = answer === 'unknown' ? candidate.size <= reportedEmptySize : answer === 'no';
    if (!isEmpty) return 0;
  }
  return newest.length;
}

/** Returns the newest few exports, newest first, including those that an upload has moved. */
function newestExports({ files }: Series, report: ExportReport | undefined): Candidate[] {
  const past = files.filter(({ future }) => !future).slice(-EMPTY_IN_A_ROW);
  const here = past.map(({ path, ms, size, isBundled }) => ({ path: isBundled ? undefined : path, ms, size }));
  const moved = (report?.movedExports ?? []).map(({ writtenAt, size }) => ({ ms: Date.parse(writtenAt), size }));
  const all: Candidate[] = [...here, ...moved];
  return all.sort((a, b) => b.ms - a.ms).slice(0, EMPTY_IN_A_ROW);
}

/**
 * Checks whether the export has content. Set `mayBeFiltered` if the report says that the command printed nothing: any
 * bytes in the file may then come from a --ccmd.
 */
async function lookInto({ path, size }: Candidate, mayBeFiltered: boolean): Promise<HasContent> {
  if (path === undefined) return 'unknown';
  return lookForContent(path, size, { isFiltered: mayBeFiltered }).catch(() => 'unknown');
}
