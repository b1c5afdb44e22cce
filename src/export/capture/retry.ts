import { firstCause } from '../../common/errors.js';
import { STALL_LIMIT, tolerateStall, withinLimit } from '../../common/stall.js';
import { replayStdin } from '../../process/stdin.js';
import { withRetries } from '../job/backoff.js';
import type { ReadyJob } from '../job/prepare.js';
import { failure } from '../outcome.js';
import { runTry, type TryResult } from './try.js';

/** Makes tries until one succeeds or no more are allowed, and returns the result of the last try. */
export async function captureWithRetries(job: ReadyJob): Promise<TryResult> {
  const stdinForTry = job.retries > 1 ? await replayStdin() : undefined;
  let last: TryResult | undefined;
  const tryOnce = async (number: number): Promise<TryResult> => {
    last = await runTry(job, { number, stdinForTry, previous: last });
    if ('error' in last.result) throw last.result.error;
    return last;
  };
  try {
    return await withRetries(job, tryOnce);
  } catch (cause) {
    // The signal may have aborted just as the try succeeded.
    if (last && !('error' in last.result)) await withinLimit(last.result.discard(), STALL_LIMIT).catch(tolerateStall);
    return { tryStats: last?.tryStats ?? { tries: 0, bytesIn: 0 }, result: failure(firstCause(cause, job.signal)) };
  }
}
