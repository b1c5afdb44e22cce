import { firstCause } from '../../common/errors.js';
import { Stalled } from '../../common/stall.js';
import type { ExportReport } from '../../history/report.js';
import { withOptionalLimit } from './early-limit.js';
import type { Job } from './job.js';
import { findLastExport, type LastExport } from './last-export.js';
import { readOwnReport } from './previous-report.js';

/** An export that is recent enough for --every to skip the run. */
export interface RecentExport extends LastExport {
  /** Whether the report shows that this export may not have been uploaded. */
  isUploadPending: boolean;
  /** Whether the report shows that an --after command has failed, and has not succeeded since. */
  hasFailedAfter: boolean;
}

/**
 * Returns the export that lets --every skip this run, or undefined if the run is due. If the lookup fails, this
 * function warns and returns undefined, because an extra export does no harm.
 */
export async function findRecentExport(job: Job): Promise<RecentExport | undefined> {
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

async function lookUp(job: Job, every: number): Promise<RecentExport | undefined> {
  const report = await readOwnReport(job);
  const newest = await findLastExport(job, report);
  if (!newest) return undefined;
  const age = Date.now() - newest.ms;
  // A time in the future says nothing about an export's age.
  if (age < 0 || age >= every) return undefined;
  const isUploadPending = job.upload.length > 0 && report !== undefined && hasPendingUpload(report, newest);
  const hasFailedAfter = job.after.length > 0 && Boolean(report?.afterFailure);
  // A file that was moved away cannot be uploaded again, so the job needs a new export.
  return isUploadPending && newest.isMoved ? undefined : { ...newest, isUploadPending, hasFailedAfter };
}

function hasPendingUpload(report: ExportReport, recent: LastExport): boolean {
  const uploadedAt = report.afterFailure?.uploadedAt;
  if (uploadedAt) return Date.parse(uploadedAt) < recent.ms;
  if (report.status === 'failed' && report.path !== null) return true;
  // A run that was killed during its upload wrote no report, and a later run may have written the report since. So the
  // status is not enough: check whether any run has succeeded since the export was written.
  return report.lastSuccessAt === null || Date.parse(report.lastSuccessAt) < recent.ms;
}
