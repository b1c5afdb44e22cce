import { ArcteeError } from '../../common/errors.js';
import { limitAfterAbort, Stalled } from '../../common/stall.js';

/**
 * The signals that would end us and that can be caught. Node ignores SIGPIPE and SIGXFSZ, and has no names for the
 * real-time ones. After a real SIGSEGV, SIGBUS, SIGFPE or SIGILL no JavaScript can safely run.
 */
const FATAL_SIGNALS = [
  'SIGINT',
  'SIGTERM',
  'SIGHUP',
  'SIGQUIT',
  'SIGUSR1',
  'SIGUSR2',
  'SIGALRM',
  'SIGVTALRM',
  'SIGPROF',
  'SIGXCPU',
  'SIGABRT',
  'SIGTRAP',
  'SIGSYS',
  ...(process.platform === 'linux' ? ['SIGIO', 'SIGPWR', 'SIGSTKFLT'] : []),
];

/** One request to stop may arrive twice within this time: timeout(1) signals its command, and then its process group. */
const DUPLICATE_WITHIN = 50;

/** Turns those signals into an abort, so that the work can clean up first. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  onFatalSignal((error) => controller.abort(error));
  return controller.signal;
}

/** For work that outlasts one signal. `first` tells whether that one has come already. */
export function abortOnSecondSignal(first: AbortSignal): AbortSignal {
  const controller = new AbortController();
  let hasHadFirst = first.aborted;
  onFatalSignal((error) => {
    if (hasHadFirst) controller.abort(error);
    else setTimeout(() => (hasHadFirst = true), DUPLICATE_WITHIN);
  });
  return controller.signal;
}

function onFatalSignal(listener: (error: ArcteeError) => void): void {
  for (const signal of FATAL_SIGNALS) {
    process.on(signal, () => listener(new ArcteeError('interrupted', `stopped by ${signal}`, { signal })));
  }
}

/** For a verb's work. If a signal does not end it, as on a mount that has stalled, it is left behind. */
export async function untilStopped<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const signal = abortOnSignals();
  try {
    return await limitAfterAbort(work(signal), signal);
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    const cause = signal.reason as ArcteeError;
    throw new ArcteeError(cause.kind, `${cause.message}, while waiting for a file that does not answer`, cause);
  }
}
