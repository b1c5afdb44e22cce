import { readFileSync } from 'node:fs';
import { firstCause } from '../common/errors.js';
import { decodeRaw } from '../common/raw-bytes.js';
import { exitBeforeKoffi } from '../system/ffi.js';
import { hasProc } from '../system/proc.js';
import { exportCommand } from './export.js';
import { sayError } from './messages.js';
import { ReaderGone } from './terminal.js';

/** Here, so that an export need not load the verbs to know that it is none. */
const VERB_NAMES = ['cat', 'history', 'verify', 'diff', 'repack', 'prune', 'list', 'extract', 'formats'] as const;

/** Runs the command line and exits. */
export async function main(): Promise<never> {
  const argv = rawArguments();
  const verb = argv.includes('--') ? undefined : VERB_NAMES.find((name) => name === argv[0]);
  const fail = (error: unknown): never => {
    if (error instanceof ReaderGone) exit(0);
    sayError(firstCause(error));
    exit(verb === undefined ? 125 : verb === 'diff' ? 2 : 1);
  };
  process.on('uncaughtException', fail);
  // Should the event loop ever run dry with work unfinished, that must not read as success.
  process.exitCode = 125;
  const running = verb
    ? import('./verbs/run.js').then(({ runVerb }) => runVerb(verb, argv.slice(1)))
    : exportCommand(argv);
  exit(await running.catch(fail));
}

function exit(code: number): never {
  process.on('exit', exitBeforeKoffi);
  process.exit(code);
}

/** Node turns bytes that are not UTF-8 into U+FFFD. Linux still has the originals. */
function rawArguments(): string[] {
  const argv = process.argv.slice(2);
  if (!argv.some((word) => word.includes('\ufffd')) || !hasProc()) return argv;
  return decodeRaw(readFileSync('/proc/self/cmdline'))
    .split('\0')
    .slice(-argv.length - 1, -1);
}
