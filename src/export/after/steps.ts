import { systemError } from '../../common/errors.js';
import type { Job } from '../job/job.js';
import type { Stored } from '../publish/stored.js';
import { addChecksum } from './checksum.js';
import { updateLatestLink } from './latest-link.js';
import { warnOfMisleadingName } from './misleading-name.js';
import { applyRetention } from './retention.js';

/** A step looks at the job, and does nothing if that does not ask for it. */
type AfterStep = (job: Job, stored: Stored) => Promise<void>;

const AFTER_STEPS: AfterStep[] = [warnOfMisleadingName, addChecksum, updateLatestLink];

/**
 * The export is durable, so a step that fails gives only a warning. Retention comes last, when the link no longer points
 * at an old export. Returns what it has deleted.
 */
export async function runAfterSteps(job: Job, stored: Stored): Promise<string[]> {
  const warn = (cause: unknown): undefined => void job.warn(systemError('finish', cause).message);
  for (const step of AFTER_STEPS) await step(job, stored).catch(warn);
  const deleted = await applyRetention(job, stored).catch(warn);
  return deleted ?? [];
}
