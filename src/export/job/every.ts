import { firstCause } from '../../common/errors.js';
import { Stalled } from '../../common/stall.js';
import type { ExportReport } from '../../history/report.js';
import { withOptionalLimit } from './early-limit.js';
import type { Job } from './job.js';
import { findLastExport, type LastExport } from './last-export.js';
import { readOwnReport } from './previous-report.js';

/** An export that is young enough for the run to be skipped. */
export interface Recent extends LastExport {
  /** Whether the report shows that it may not have been uploaded. */
  isUploadPending: boolean;
  /** Whether the report shows an --after that has failed, and not succeeded since. */
  hasFailedAfter: boolean;
}

/** One export too many does no harm, so a lookup that fails finds none. */
export async function findRecentExport(job: Job): Promise<Recent | undefined> {
  if (job.every === undefined) return undefined;
  try {
    return await withOptionalLimit(job, lookUp(job, job.every));
  } catch (error) {
    if (job.signal?.aborted) throw error;
    const cause = error instanceof Stalled ? 'looking for it took longer than --timeout' : firstCause(error).message;
    job.warn(`--every could not find out which export is the newest, so the run is not skipped: ${cause}`);
    return undefined;
  }
}

async function lookUp(job: Job, every: number): Promise<Recent | undefined> {
  const report = await readOwnReport(job);
  const newest = await findLastExport(job, report);
  if (!newest) return undefined;
  const age = Date.now() - newest.ms;
  // A time in the future says nothing of an export's age.
  if (age < 0 || age >= every) return undefined;
  const isUploadPending = job.upload.length > 0 && report !== undefined && hasPendingUpload(report, newest);
  const hasFailedAfter = job.after.length > 0 && Boolean(report?.afterFailure);
  // A file that is gone cannot be uploaded again, so only a new export can make up for it.
  return isUploadPending && newest.isMoved ? undefined : { ...newest, isUploadPending, hasFailedAfter };
}

function hasPendingUpload(report: ExportReport, recent: LastExport): boolean {
  const uploadedAt = report.afterFailure?.uploadedAt;
  if (uploadedAt) return Date.parse(uploadedAt) < recent.ms;
  if (report.status === 'failed' && report.path !== null) return true;
  // A run that was killed as it uploaded has left no report, and a later one may have written its own.
  return report.lastSuccessAt === null || Date.parse(report.lastSuccessAt) < recent.ms;
}
