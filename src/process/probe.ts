// Tries out a program, since one of the right name may be a cut-down one that lacks our options.
import { execa } from 'execa';
import { ignore } from '../common/errors.js';
import { tolerateStall, withinLimit } from '../common/stall.js';
import { canEnterCurrentFolder, EXECA_OPTIONS } from './spawn.js';

/** A program that takes longer than this over one line is left to prove itself on the real work. */
const PROBE_TIME = 2000;
/** The same for one that prints more than this. */
const MAX_OUTPUT = 1024 * 1024;

const results = new Map<string, boolean>();

/** Whether the program, given one line, prints something and exits 0. Each is tried once. */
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
  // In a deleted current folder, execa rejects where it would report a failure.
  if (!result) return probe.exitCode === null || probe.exitCode === 0;
  if (result.timedOut || result.isMaxBuffer) return true;
  return result.exitCode === 0 && result.stdout.length > 0;
}
