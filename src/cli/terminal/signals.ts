import { ArcteeError } from '../../common/errors.js';
import { limitAfterAbort, Stalled } from '../../common/stall.js';

/**
 * The signals that would end the process and that can be caught. Node ignores SIGPIPE and SIGXFSZ, and has no names for
 * the real-time signals. After a real SIGSEGV, SIGBUS, SIGFPE or SIGILL, no JavaScript can safely run.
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

/** Two signals within this time count as one, because timeout(1) signals its command and then its process group. */
const DUPLICATE_WITHIN = 50;

/** Returns an AbortSignal that aborts on any fatal signal, so that the work can clean up before the process exits. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  onFatalSignal((error) => controller.abort(error));
  return controller.signal;
}

/**
 * Returns an AbortSignal that aborts on the second fatal signal, for work that continues after the first. `first` shows
 * whether the first signal has already arrived.
 */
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

/**
 * Runs a verb's work with an AbortSignal that aborts on any fatal signal. If the work does not end soon after that, as
 * on a stalled mount, this function stops waiting and throws.
 */
export async function runInterruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const signal = abortOnSignals();
  try {
    return await limitAfterAbort(work(signal), signal);
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    const cause = signal.reason as ArcteeError;
    throw new ArcteeError(cause.kind, `${cause.message}, while waiting for a file that does not answer`, cause);
  }
}
