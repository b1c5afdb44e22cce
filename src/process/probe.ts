// Tests a program before we rely on it. It may be a reduced version, such as BusyBox's, that lacks the options we use.
import { execa } from 'execa';
import { ignore } from '../common/errors.js';
import { tolerateStall, withinLimit } from '../common/stall.js';
import { canEnterCurrentFolder, EXECA_OPTIONS } from './spawn.js';

/** A program that takes longer than this for one line passes the probe. If it is broken, the real work will fail. */
const PROBE_TIME = 2000;
/** A program that prints more than this also passes. */
const MAX_OUTPUT = 1024 * 1024;

const results = new Map<string, boolean>();

/** Whether the program prints something and exits 0 when it is given one line. The result is cached. */
export async function passesProbe(words: string[], env: NodeJS.ProcessEnv, signal?: AbortSignal): Promise<boolean> {
  const key = words.join('\0');
  const passed = results.get(key) ?? (await runProbe(words, env, signal));
  signal?.throwIfAborted();
  results.set(key, passed);
  return passed;
}

async function runProbe(
  [program = '', ...args]: string[],
  env: NodeJS.ProcessEnv,
  signal?: AbortSignal,
): Promise<boolean> {
  const probe = execa(program, args, {
    ...EXECA_OPTIONS,
    cwd: (await canEnterCurrentFolder()) ? undefined : '/',
    env: { ...process.env, ...env },
    input: 'trial\n',
    encoding: 'buffer',
    stderr: 'ignore',
    maxBuffer: MAX_OUTPUT,
    stripFinalNewline: false,
    timeout: PROBE_TIME,
    cancelSignal: signal,
    killSignal: 'SIGKILL',
  });
  // A child of the program may keep the output open after the timeout.
  const result = await withinLimit(probe.catch(ignore), PROBE_TIME).catch(tolerateStall);
  // If the current folder has been deleted, execa rejects instead of returning the failed result.
  if (!result) return probe.exitCode === null || probe.exitCode === 0;
  if (result.timedOut || result.isMaxBuffer) return true;
  return result.exitCode === 0 && result.stdout.length > 0;
}
