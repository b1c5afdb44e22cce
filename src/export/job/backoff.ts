import pRetry from 'p-retry';
import { ArcteeError } from '../../common/errors.js';
import { MINUTE } from '../../common/time.js';
import type { Job } from './job.js';

/** The kinds of error that are retried. Another try cannot fix a disk, a compressor or a missing program. */
const WORTH_RETRYING = ['command', 'timeout', 'rejected'];

/**
 * Calls `tryOnce` until it succeeds or the job's tries are used up, and waits between the calls. If the job's signal
 * aborts, this function rejects even if the last try succeeded.
 */
export function withRetries<T>(job: Job, tryOnce: (number: number) => Promise<T>): Promise<T> {
  const { retries: tries, retryDelay, signal, onEvent } = job;
  const { retryMaxDelay = Math.max(MINUTE, retryDelay) } = job;
  return pRetry(tryOnce, {
    retries: tries - 1,
    minTimeout: retryDelay,
    maxTimeout: retryMaxDelay,
    signal,
    // p-retry calls this only while tries are left. It does not pass the next delay, so the delay is computed again.
    shouldRetry({ error, attemptNumber }) {
      const isWorthIt = error instanceof ArcteeError && WORTH_RETRYING.includes(error.kind) && !error.isFinal;
      if (!isWorthIt || signal?.aborted) return false;
      const delay = Math.min(retryDelay * 2 ** (attemptNumber - 1) || 0, retryMaxDelay);
      onEvent?.({ type: 'retry', try: attemptNumber, tries, delay, error });
      return true;
    },
  });
}
