import { setImmediate } from 'node:timers/promises';

const PAUSE_EVERY = 20;

/** The longest delay that `setTimeout` supports, about 24.8 days. With a longer delay it fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** Returns the time in milliseconds on a monotonic clock, which is never set back. */
export function monotonicNow(): number {
  return process.uptime() * 1000;
}

/** `setTimeout` for any length of time. Returns the function that cancels it. */
export function startTimer(ms: number, callback: () => void): () => void {
  let timer: NodeJS.Timeout;
  const arm = (left: number): void => {
    timer = left > LONGEST_TIMER ? setTimeout(arm, LONGEST_TIMER, left - LONGEST_TIMER) : setTimeout(callback, left);
  };
  arm(ms);
  return () => clearTimeout(timer);
}

/** Calls `listener` when the signal aborts, or at once if it already has. Returns a function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}

/** Waits for `promise`, but throws the signal's reason as soon as the signal aborts. */
export async function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  let stopListening = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    stopListening = onAbort(signal, () => reject(signal?.reason as Error));
  });
  return Promise.race([aborted, promise]).finally(stopListening);
}

/**
 * Returns a function for blocking work to await between its steps. Now and then, that function lets the event loop
 * handle signals and timers. It throws if `signal` has aborted.
 */
export function createPacer(signal?: AbortSignal): () => Promise<void> {
  let paused = monotonicNow();
  return async () => {
    if (monotonicNow() - paused > PAUSE_EVERY) {
      await setImmediate();
      paused = monotonicNow();
    }
    signal?.throwIfAborted();
  };
}
