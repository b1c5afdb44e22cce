import pRetry from 'p-retry';
import { ArcteeError, firstCause } from '../../common/errors.js';
import { replayStdin } from '../../process/stdin.js';
import type { Job } from '../job/job.js';
import { runTry, type Tried } from './try.js';

/** Another try cannot mend a disk, a compressor or a missing program. */
const WORTH_RETRYING = ['command', 'timeout', 'rejected'];

/** Returns the last try. */
export async function captureWithRetries(job: Job): Promise<Tried> {
  const { retries: tries = 1, retryDelay = 1000, signal, onEvent } = job.options;
  const { retryMaxDelay = Math.max(60_000, retryDelay) } = job.options;
  const stdinForTry = tries > 1 ? await replayStdin() : undefined;
  let last: Tried = {};
  const tryOnce = async (number: number): Promise<Tried> => {
    last = await runTry(job, number, stdinForTry);
    if (last.error) throw last.error;
    return last;
  };
  try {
    return await pRetry(tryOnce, {
      retries: tries - 1,
      minTimeout: retryDelay,
      maxTimeout: retryMaxDelay,
      signal,
      // Asked only while tries are left. p-retry does not tell the delay that it is about to use.
      shouldRetry({ error, attemptNumber }) {
        const isWorthIt = error instanceof ArcteeError && WORTH_RETRYING.includes(error.kind);
        if (!isWorthIt || signal?.aborted) return false;
        const delay = Math.min(retryDelay * 2 ** (attemptNumber - 1) || 0, retryMaxDelay);
        onEvent?.({ type: 'retry', try: attemptNumber, tries, delay, error });
        return true;
      },
    });
  } catch (cause) {
    // p-retry drops a result if the signal has aborted meanwhile.
    await last.captured?.discard();
    return { tries: last.tries, bytesIn: last.bytesIn, error: firstCause(cause, signal) };
  }
}
