import { ArcteeError } from '../../common/errors.js';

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

/** Turns those signals into an abort, so that the work can clean up first. */
export function abortOnSignals(): AbortSignal {
  const controller = new AbortController();
  for (const signal of FATAL_SIGNALS) {
    process.on(signal, () => controller.abort(new ArcteeError('interrupted', `stopped by ${signal}`, { signal })));
  }
  return controller.signal;
}
