import { systemError } from '../../common/errors.js';
import type { Stored } from '../capture/captured.js';
import type { Job } from '../job/job.js';
import type { StageResult } from '../outcome.js';
import { addChecksum } from './checksum.js';
import { updateLatestLink } from './latest-link.js';
import { warnOfMisleadingName } from './misleading-name.js';
import { applyRetention } from './retention.js';

/** A step looks at the job's options, and does nothing if they do not ask for it. */
type AfterStep = (job: Job, stored: Stored) => Promise<StageResult>;

/** What follows a successful export, in this order. The link moves before retention deletes what it pointed at. */
const AFTER_STEPS: AfterStep[] = [warnOfMisleadingName, addChecksum, updateLatestLink, applyRetention];

/** Once the export is durable nothing can fail the run, so a step that fails gives a warning. */
export async function runAfterSteps(job: Job, stored: Stored): Promise<StageResult[]> {
  const results: StageResult[] = [];
  for (const step of AFTER_STEPS) {
    try {
      results.push(await step(job, stored));
    } catch (cause) {
      results.push({ warnings: [systemError('finish', cause).message] });
    }
  }
  return results;
}
