import pRetry from 'p-retry';
import { ArcteeError, firstCause } from '../../common/errors.js';
import { replayStdin } from '../../process/stdin.js';
import type { ReadyJob } from '../job/prepare.js';
import { failure } from '../outcome.js';
import { runTry, type Tried } from './try.js';

/** Another try cannot mend a disk, a compressor or a missing program. */
const WORTH_RETRYING = ['command', 'timeout', 'rejected'];

/** Returns the last try. */
export async function captureWithRetries(job: ReadyJob): Promise<Tried> {
  const { retries: tries, retryDelay, signal, onEvent } = job;
  const { retryMaxDelay = Math.max(60_000, retryDelay) } = job;
  const stdinForTry = tries > 1 ? await replayStdin() : undefined;
  let last: Tried | undefined;
  const tryOnce = async (number: number): Promise<Tried> => {
    last = await runTry(job, number, stdinForTry);
    if ('error' in last.result) throw last.result.error;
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
    if (last && !('error' in last.result)) await last.result.discard();
    return { effort: last?.effort ?? { tries: 0, bytesIn: 0 }, result: failure(firstCause(cause, signal)) };
  }
}
