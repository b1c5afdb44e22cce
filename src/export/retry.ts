import pRetry from 'p-retry';
import { ArcteeError } from '../common/errors.js';
import type { Job } from './job.js';
import { runTry, type Captured } from './try.js';

/** Another try cannot mend a disk, a compressor or a missing program. */
const WORTH_RETRYING = ['command', 'timeout', 'rejected'];

export async function captureWithRetries(job: Job): Promise<Captured> {
  const { retries: tries = 1, retryDelay = 1000, signal, onEvent } = job.options;
  const { retryMaxDelay = Math.max(60_000, retryDelay) } = job.options;
  const stdinForTry = tries > 1 ? await (await import('../process/stdin.js')).replayStdin() : undefined;
  let captured: Captured | undefined;
  try {
    return await pRetry(async () => (captured = await runTry(job, stdinForTry)), {
      retries: tries - 1,
      minTimeout: retryDelay,
      maxTimeout: retryMaxDelay,
      signal,
      // Asked only while tries are left. p-retry does not tell the delay that it is about to use.
      shouldRetry({ error, attemptNumber }) {
        if (!(error instanceof ArcteeError && WORTH_RETRYING.includes(error.kind)) || signal?.aborted) return false;
        const delay = Math.min(retryDelay * 2 ** (attemptNumber - 1) || 0, retryMaxDelay);
        onEvent?.({ type: 'retry', try: attemptNumber, tries, delay, error });
        return true;
      },
    });
  } catch (error) {
    // p-retry drops a result if the signal has aborted meanwhile.
    await captured?.file.discard();
    throw error;
  }
}
