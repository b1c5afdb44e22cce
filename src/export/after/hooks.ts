// --on-success and --on-failure. Whatever becomes of a hook, it is no more than a warning.
import { bytesOf } from '../../common/bytes.js';
import { ArcteeError, firstCause, ignore } from '../../common/errors.js';
import { checkOptionTypes } from '../../options/check.js';
import { Scope } from '../../common/scope.js';
import { quote } from '../../common/text.js';
import { startTimer, unlessAborted } from '../../common/timers.js';
import { formatDuration } from '../../common/units.js';
import { describeExit, startChild, succeeded } from '../../process/child.js';
import { canStart, parseCommand, startError, type Command } from '../../process/command.js';
import { Feed } from '../../process/pipes/feed.js';
import { holdStderr } from '../../process/held-stderr.js';
import { EXPORT_OPTION_TYPES, listCommands } from '../job/commands.js';
import type { ExportOptions } from '../job/options.js';
import type { ExportOutcome } from '../outcome.js';
import { formatReport } from './report.js';

type Options = Partial<ExportOptions>;

const HOOK_FLAGS = { onSuccess: '--on-success', onFailure: '--on-failure' } as const;
const STDERR = 2;
/** After a signal someone is waiting for arctee to end, but the hook must still get its chance. */
const TIME_AFTER_SIGNAL = 5000;

/** Refuses a hook that is no command at all. */
export function checkHooks(options: Options): void {
  for (const hook of ['onSuccess', 'onFailure'] as const) parseHooks(options, hook, '<path>');
}

/** For a dry run: the warnings about hooks whose programs are missing. */
export function findMissingHooks(options: Options): string[] {
  return (['onSuccess', 'onFailure'] as const).flatMap((hook) => {
    const missing = parseHooks(options, hook, '<path>').filter((command) => !canStart(command));
    return missing.map((command) => `${HOOK_FLAGS[hook]}: ${startError(command).message}`);
  });
}

/** Returns the warnings. */
export async function runHooks(options: Options, outcome: ExportOutcome): Promise<string[]> {
  if (options.dryRun || outcome.status === 'skipped' || outcome.error?.kind === 'locked') return [];
  const hook = outcome.error ? 'onFailure' : 'onSuccess';
  if (!options[hook]) return [];
  let commands: Command[];
  try {
    checkOptionTypes(options, EXPORT_OPTION_TYPES);
    commands = parseHooks(options, hook, outcome.path ?? outcome.rescuedPath ?? options.path ?? '');
  } catch {
    return []; // The run has failed for this very mistake, and nothing is to be run.
  }
  const warnings: string[] = [];
  for (const command of commands) {
    try {
      await runHook(command, formatReport(outcome), options);
    } catch (cause) {
      warnings.push(`${HOOK_FLAGS[hook]}: ${firstCause(cause).message}`);
    }
  }
  return warnings;
}

function parseHooks(options: Options, hook: keyof typeof HOOK_FLAGS, path: string): Command[] {
  // A program could take a leading dash for an option, and rclone, rsync and scp take `name:` for a remote.
  const safePath = /^-|^[^/]*:/.test(path) ? `./${path}` : path;
  return listCommands(options[hook]).map((given) => {
    const words = given.map((word) => word.split('<path>').join(safePath));
    return parseCommand(words, HOOK_FLAGS[hook]);
  });
}

async function runHook(command: Command, report: string, options: Options): Promise<void> {
  const held = options.quiet ? await holdStderr() : undefined;
  const scope = limitTime(command, options);
  try {
    await runWithInput(command, report, held?.fd ?? STDERR, scope);
    await held?.finish();
  } catch (error) {
    const output = await held?.finish();
    if (output) options.onEvent?.({ type: 'hook-output', output });
    throw error;
  } finally {
    await scope.close();
  }
}

function limitTime({ name }: Command, { signal, timeout = Infinity }: Options): Scope {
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
