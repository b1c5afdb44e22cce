// Applies --timeout and the job's signal to the steps before the first try, whatever those steps are waiting for.
import { ArcteeError, firstCause } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { BRIEF_LIMIT, limitAfterAbort, Stalled, withinLimit } from '../../common/stall.js';
import { startTimer, unlessAborted } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import type { Job } from './job.js';
import { stallError } from './stall.js';

/** A --timeout may be short because the command is fast. It must not make the early steps fail on a slow machine. */
export const SHORTEST_LIMIT = 2000;

/** Runs a check of keys or programs, and rejects at the time limit or when the job's signal aborts. */
export async function withEarlyLimit<T>(job: Job, check: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const scope = startLimit(job);
  try {
    return await unlessAborted(check(scope.signal), scope.signal);
  } finally {
    await scope.close();
  }
}

/**
 * Waits for a step that uses the destination folder, and reports a stall if the step does not end within the limit.
 * `extraTime` is how long the step may wait on purpose, as it does with --lock-wait.
 */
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
 * Waits for a step that the export does not depend on. The step may just be slow, so at the limit this function throws
 * `Stalled`, and the caller continues the run. If the folder has really stalled, the first try will detect that.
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
