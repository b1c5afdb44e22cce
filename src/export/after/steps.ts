import { systemError } from '../../common/errors.js';
import type { Job } from '../job/job.js';
import type { ReadyJob } from '../job/prepare.js';
import { failure, type Ending } from '../outcome.js';
import type { Stored } from '../publish/stored.js';
import { addChecksum } from './checksum.js';
import { updateLatestLink } from './latest-link.js';
import { warnOfMisleadingName } from './misleading-name.js';
import { applyRetention } from './retention.js';
import { uploadExport } from './upload.js';

/** A step looks at the job, and does nothing if that does not ask for it. */
type AfterStep = (job: Job, stored: Stored) => Promise<void>;

const AFTER_STEPS: AfterStep[] = [warnOfMisleadingName, addChecksum, updateLatestLink];

/**
 * The export is durable, so only an upload can still fail the run, and any other step gives a warning. Retention comes
 * last, when the link no longer points at an old export and the new one has its copy.
 */
export async function runAfterSteps(job: ReadyJob, stored: Stored): Promise<Ending> {
  const { status, path } = stored;
  const bytesOut = stored.file?.size ?? 0;
  const warn = (cause: unknown): undefined => void job.warn(systemError('finish', cause).message);
  for (const step of AFTER_STEPS) await step(job, stored).catch(warn);
  const uploadError = await uploadExport(job, path);
  if (uploadError) return { ...failure(uploadError), path, bytesOut };
  const deleted = await applyRetention(job, stored).catch(warn);
  return { status, path, bytesOut, deleted: deleted ?? [] };
}
