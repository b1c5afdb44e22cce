import { ArcteeError } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { startTimer, unlessAborted } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import type { Job } from './job.js';

/** A timeout that is short for the command's sake must not fail the checks on a slow machine. */
const SHORTEST_LIMIT = 2000;

/** Lets the timeout and a signal end the checks before the first try, whatever they are waiting for. */
export async function withEarlyLimit<T>(
  { timeout, signal }: Job,
  check: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const scope = new Scope(signal);
  if (timeout !== undefined) {
    const limit = Math.max(timeout, SHORTEST_LIMIT);
    const error = new ArcteeError('timeout', `timed out after ${formatDuration(limit)}, before the first try`, {
      hint: 'It may have waited for a key file that is a pipe, for an age plugin, or for a disk that does not answer.',
    });
    scope.onClose(startTimer(limit, () => scope.fail(error)));
  }
  try {
    return await unlessAborted(check(scope.signal), scope.signal);
  } finally {
    await scope.close();
  }
}
