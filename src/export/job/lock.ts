import { ignore } from '../../common/errors.js';
import { lockTemplate } from '../../history/lock.js';
import type { Unlock } from '../../storage/lock/lock.js';
import { withDestinationLimit } from './early-limit.js';
import type { Job } from './job.js';

/** Takes the lock, if the job asks for one. */
export async function lockJob(job: Job): Promise<Unlock | undefined> {
  const { template, lock, lockWait, dryRun, signal } = job;
  const isWanted = lock || lockWait !== undefined;
  if (!isWanted || dryRun) return undefined;
  const locking = lockTemplate(template, lockWait ?? 0, signal);
  try {
    return await withDestinationLimit(job, locking, lockWait);
  } catch (error) {
    // If a stalled folder responds again, the lock may still be acquired later. Release it in that case.
    locking.then((unlock) => unlock(), ignore);
    throw error;
  }
}
