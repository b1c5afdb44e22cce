import { ArcteeError } from '../common/errors.js';

/** Turns the signals that ask us to end into an abort, so that the work can clean up first. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => controller.abort(new ArcteeError('interrupted', `stopped by ${signal}`, { signal })));
  }
  return controller.signal;
}
