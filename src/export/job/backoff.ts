import pRetry from 'p-retry';
import { ArcteeError } from '../../common/errors.js';
import { MINUTE } from '../../common/time.js';
import type { Job } from './job.js';

/** Another try cannot mend a disk, a compressor or a missing program. */
const WORTH_RETRYING = ['command', 'timeout', 'rejected'];

/** Makes the job's tries, with its waits between them, until one succeeds. An abort fails it even then. */
export function withRetries<T>(job: Job, tryOnce: (number: number) => Promise<T>): Promise<T> {
  const { retries: tries, retryDelay, signal, onEvent } = job;
  const { retryMaxDelay = Math.max(MINUTE, retryDelay) } = job;
  return pRetry(tryOnce, {
    retries: tries - 1,
    minTimeout: retryDelay,
    maxTimeout: retryMaxDelay,
    signal,
    // Asked only while tries are left. p-retry does not tell the delay that it is about to use.
    shouldRetry({ error, attemptNumber }) {
      const isWorthIt = error instanceof ArcteeError && WORTH_RETRYING.includes(error.kind) && !error.isFinal;
      if (!isWorthIt || signal?.aborted) return false;
      const delay = Math.min(retryDelay * 2 ** (attemptNumber - 1) || 0, retryMaxDelay);
      onEvent?.({ type: 'retry', try: attemptNumber, tries, delay, error });
      return true;
    },
  });
}
