// --on-success and --on-failure. Whatever becomes of a hook, it is no more than a warning.
import { bytesOf } from '../../common/bytes.js';
import { ArcteeError, firstCause, ignore } from '../../common/errors.js';
import { Scope } from '../../common/scope.js';
import { quote } from '../../common/text.js';
import { startTimer, unlessAborted } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import { describeExit, startChild, succeeded } from '../../process/child.js';
import { canStart, fillIn, startError, type Command } from '../../process/command.js';
import { holdStderr } from '../../process/held-stderr.js';
import { Feed } from '../../process/pipes/feed.js';
import type { Audience } from '../job/audience.js';
import type { ExportOutcome } from '../outcome.js';
import { formatReport } from './report.js';

const STDERR = 2;
/** After a signal someone is waiting for arctee to end, but the hook must still get its chance. */
const TIME_AFTER_SIGNAL = 5000;

/** For a dry run: the warnings about hooks whose programs are missing. */
export function findMissingHooks({ onSuccess, onFailure }: Audience): string[] {
  const describe = (flag: string, hooks: Command[]): string[] =>
    hooks.filter((hook) => !canStart(hook)).map((hook) => `${flag}: ${startError(hook).message}`);
  return [...describe('--on-success', onSuccess), ...describe('--on-failure', onFailure)];
}

/** Returns the warnings. */
export async function runHooks(audience: Audience, outcome: ExportOutcome): Promise<string[]> {
  if (audience.dryRun || outcome.status === 'skipped' || outcome.error?.kind === 'locked') return [];
  const flag = outcome.error ? '--on-failure' : '--on-success';
  const hooks = outcome.error ? audience.onFailure : audience.onSuccess;
  const path = outcome.path ?? outcome.rescuedPath ?? audience.path ?? '';
  const warnings: string[] = [];
  for (const hook of hooks) {
    try {
      await runHook(withPath(hook, path), formatReport(outcome), audience);
    } catch (cause) {
      warnings.push(`${flag}: ${firstCause(cause).message}`);
    }
  }
  return warnings;
}

function withPath(command: Command, path: string): Command {
  // A program could take a leading dash for an option, and rclone, rsync and scp take `name:` for a remote.
  const safePath = /^-|^[^/]*:/.test(path) ? `./${path}` : path;
  return fillIn(command, '<path>', safePath);
}

async function runHook(command: Command, report: string, audience: Audience): Promise<void> {
  const held = audience.quiet ? await holdStderr() : undefined;
  const scope = limitTime(command, audience);
  try {
    await runWithInput(command, report, held?.fd ?? STDERR, scope);
    await held?.finish();
  } catch (error) {
    const output = await held?.finish();
    if (output) audience.onEvent?.({ type: 'hook-output', output });
    throw error;
  } finally {
    await scope.close();
  }
}

function limitTime({ name }: Command, { signal, timeout = Infinity }: Audience): Scope {
  const scope = new Scope(signal?.aborted ? undefined : signal);
  const limit = signal?.aborted ? Math.min(timeout, TIME_AFTER_SIGNAL) : timeout;
  if (limit === Infinity) return scope;
  const error = new ArcteeError('timeout', `${quote(name)} timed out after ${formatDuration(limit)}`);
  scope.onClose(startTimer(limit, () => scope.fail(error)));
  return scope;
}

async function runWithInput(command: Command, input: string, output: number, { signal }: Scope): Promise<void> {
  const { name, words, env, descriptors } = command;
  const feed = await Feed.create();
  const child = startChild(words, { env, descriptors, stdin: feed.fd, stdout: output, stderr: output, signal });
  try {
    // It need not read any of it.
    feed.writeAll(bytesOf(Buffer.from(input))).catch(ignore);
    const exit = await unlessAborted(child.exited, signal);
    if (exit.startError !== undefined) throw startError(command, exit.startError);
    if (!succeeded(exit)) throw new ArcteeError('command', `${quote(name)} ${describeExit(exit)}`);
  } catch (cause) {
    if (signal.aborted) await child.stop();
    throw firstCause(cause, signal);
  } finally {
    child.release();
    feed.close();
  }
}
