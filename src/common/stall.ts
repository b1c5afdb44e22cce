// A call on a mount that has stopped answering cannot be cancelled. All that a run can do is to stop waiting for it.
import { startTimer, unlessAborted } from './timers.js';

/** How long a run that is ending waits for each of its last steps. */
export const STALL_LIMIT = 5000;
/** Long enough for a few calls on any file system that is still answering. */
export const BRIEF_LIMIT = 1000;

/** Thrown when work has not ended in time. The work may still be running. */
export class Stalled extends Error {}

export async function withinLimit<T>(work: Promise<T>, ms: number): Promise<T> {
  const limit = new AbortController();
  const cancel = startTimer(ms, () => limit.abort(new Stalled()));
  return unlessAborted(work, limit.signal).finally(cancel);
}

/** Waits for the work without a limit until the signal aborts. From then on, `limit` decides how long to wait. */
export async function limitAfterAbort<T>(
  work: Promise<T>,
  signal: AbortSignal | undefined,
  limit = (rest: Promise<T>): Promise<T> => withinLimit(rest, STALL_LIMIT),
): Promise<T> {
  try {
    return await unlessAborted(work, signal);
  } catch (error) {
    if (!signal?.aborted) throw error;
    return limit(work);
  }
}

/** For `.catch()`: turns a stall into `undefined`. */
export function tolerateStall(error: unknown): undefined {
  if (error instanceof Stalled) return undefined;
  throw error;
}
