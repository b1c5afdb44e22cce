// What a run says and does when it gives up on a folder that does not answer.
import { ArcteeError, ignore, type ErrorDetails } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { abandonFilesIn } from '../../storage/stall.js';
import type { Job } from './job.js';

/** Returns the words for a message. The event comes first, as the kernel may hold the process before the run has ended. */
export async function giveUpOn(folder: string, { onEvent }: Pick<Job, 'onEvent'>): Promise<string> {
  onEvent?.({ type: 'stall', folder });
  await abandonFilesIn(folder).catch(ignore);
  return `${quote(folder)} does not answer`;
}

/** Gives up on the folder. Returns the error that has ended the work, with the stall added. */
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
