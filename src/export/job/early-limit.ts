// The timeout and a signal also end the steps before the first try, whatever those are waiting for.
import { ArcteeError, firstCause } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { BRIEF_LIMIT, limitAfterAbort, Stalled, withinLimit } from '../../common/stall.js';
import { startTimer, unlessAborted } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import type { Job } from './job.js';
import { stallError } from './stall.js';

/** A timeout that is short for the command's sake must not fail these steps on a slow machine. */
export const SHORTEST_LIMIT = 2000;

/** For the checks of keys and programs. */
export async function withEarlyLimit<T>(job: Job, check: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const scope = startLimit(job);
  try {
    return await unlessAborted(check(scope.signal), scope.signal);
  } finally {
    await scope.close();
  }
}

/** For a step on the destination. `extraTime` is how long the step may wait on purpose. */
export async function withDestinationLimit<T>(job: Job, step: Promise<T>, extraTime = 0): Promise<T> {
  const scope = startLimit(job, extraTime);
  try {
    return await limitAfterAbort(step, scope.signal, () => withinLimit(step, BRIEF_LIMIT));
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    throw await stallError(job, job.template.folder, firstCause(error, scope.signal));
  } finally {
    await scope.close();
  }
}

/**
 * For a step that the export can do without. It may only be slow, so at the limit this throws `Stalled` and the run goes
 * on. If the folder has really stalled, the first try finds that out.
 */
export function withOptionalLimit<T>(job: Job, step: Promise<T>): Promise<T> {
  const limit = limitOf(job);
  const limited = limit === undefined ? step : withinLimit(step, limit);
  return limitAfterAbort(limited, job.signal, () => withDestinationLimit(job, step));
}

function limitOf({ timeout }: Job): number | undefined {
  return timeout === undefined ? undefined : Math.max(timeout, SHORTEST_LIMIT);
}

function startLimit(job: Job, extraTime = 0): Scope {
  const scope = new Scope(job.signal);
  const limit = limitOf(job);
  if (limit === undefined) return scope;
  const error = new ArcteeError('timeout', `timed out after ${formatDuration(limit)}, before the first try`, {
    hint: 'It may have waited for a key file that is a pipe, for an age plugin, or for a disk that does not answer.',
  });
  scope.onClose(startTimer(limit + extraTime, () => scope.fail(error)));
  return scope;
}
