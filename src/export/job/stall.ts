// What a run does when it gives up on a folder that has stalled, which means that its mount does not respond.
import { ArcteeError, ignore, type ErrorDetails } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { abandonFilesIn } from '../../storage/stall.js';
import type { Job } from './job.js';

/**
 * Sends the `stall` event, releases the temporary files in the folder, and returns text for a message. The event is
 * sent first, because the kernel may block the process before the run can end.
 */
export async function giveUpOn(folder: string, { onEvent }: Pick<Job, 'onEvent'>): Promise<string> {
  onEvent?.({ type: 'stall', folder });
  await abandonFilesIn(folder).catch(ignore);
  return `${quote(folder)} does not answer`;
}

/** Gives up on the folder. Returns the error that ended the work, with the stall added to its message. */
export async function stallError(
  job: Job,
  folder: string,
  cause: ArcteeError,
  stalledWhile: ErrorDetails['stalledWhile'] = 'working',
): Promise<ArcteeError> {
  const stall = await giveUpOn(folder, job);
  const caveat = stalledWhile === 'publishing' ? '; the new export may or may not be in place' : '';
  const hint = 'Check that mount, and the server or the disk behind it.';
  return new ArcteeError(cause.kind, `${cause.message}, and ${stall}${caveat}`, { ...cause, hint, stalledWhile });
}
