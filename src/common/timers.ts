import { setImmediate } from 'node:timers/promises';

const PAUSE_EVERY = 20;

/** A longer `setTimeout` (24.8 days) fires at once. */
export const LONGEST_TIMER = 2 ** 31 - 1;

/** Milliseconds on a clock that is never set back. */
export function steadyNow(): number {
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

/** Calls `listener` once the signal aborts, at once if it has. Returns the function that stops listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  signal?.addEventListener('abort', listener, { once: true });
  return () => signal?.removeEventListener('abort', listener);
}

/** Stops waiting for `promise` when the signal aborts. */
export async function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  let stopListening = (): void => undefined;
  const aborted = new Promise<never>((_, reject) => {
    stopListening = onAbort(signal, () => reject(signal?.reason as Error));
  });
  return Promise.race([aborted, promise]).finally(stopListening);
}

/** For work that blocks this thread. The function that it returns gives signals and timers a turn now and then. */
export function createPacer(signal?: AbortSignal): () => Promise<void> {
  let paused = steadyNow();
  return async () => {
    if (steadyNow() - paused > PAUSE_EVERY) {
      await setImmediate();
      paused = steadyNow();
    }
    signal?.throwIfAborted();
  };
}
