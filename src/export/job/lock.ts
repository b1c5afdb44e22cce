import { lockTemplate } from '../../history/lock.js';
import type { Unlock } from '../../storage/lock/lock.js';
import type { Job } from './job.js';

/** Takes the lock, if the job asks for one. */
export async function lockJob({ template, lock, lockWait, dryRun, signal }: Job): Promise<Unlock | undefined> {
  const isWanted = lock || lockWait !== undefined;
  return isWanted && !dryRun ? lockTemplate(template, lockWait ?? 0, signal) : undefined;
}
