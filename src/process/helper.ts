// Runs a helper: a command of the user's whose stdout is not part of the export, such as a hook or an upload.
import { bytesOf } from '../common/bytes.js';
import { ArcteeError, firstCause, ignore } from '../common/errors.js';
import { Scope } from '../common/scope.js';
import { quote } from '../common/text.js';
import { startTimer, unlessAborted } from '../common/timers.js';
import { formatDuration } from '../common/units.js';
import { describeExit, startChild, succeeded, type Child, type ChildOptions, type Stdio } from './child.js';
import { fillIn, startError, type Command } from './command.js';
import { Feed } from './pipes/feed.js';

export interface HelperOptions extends Pick<ChildOptions, 'withoutTerminal'> {
  /** The text for the helper's stdin. The helper need not read it. */
  input?: string;
  /** A helper never writes to our stdout. Its stdout is ignored, or goes to the same place as its stderr. */
  stdout: 'ignore' | 'stderr';
  stderr: Stdio;
  timeout?: number;
  signal?: AbortSignal;
}

const STDERR = 2;

/** Returns the command with `<path>` filled in. */
export function withPath(command: Command, path: string): Command {
  // A program could take a leading dash for an option, and rclone, rsync and scp take `name:` for a remote.
  const safePath = /^-|^[^/]*:/.test(path) ? `./${path}` : path;
  return fillIn(command, '<path>', safePath);
}

/** Returns the name by which messages refer to one of an option's commands, such as "--upload 2 of 3". */
export function labelOf(flag: string, index: number, commands: Command[]): string {
  return commands.length > 1 ? `${flag} ${index + 1} of ${commands.length}` : flag;
}

/** Runs the command, and throws unless it exits 0 in time. If it ran and failed, the error's kind is `command`. */
export async function runHelper(command: Command, options: HelperOptions): Promise<void> {
  const { name, words, env, descriptors } = command;
  const { input, stderr, timeout, withoutTerminal } = options;
  // Create a pipe only if there is input. Without koffi a pipe needs room in TMPDIR, and a full disk must not keep
  // --after from running.
  const feed = input === undefined ? undefined : await Feed.create();
  const scope = new Scope(options.signal);
  const { signal } = scope;
  if (timeout !== undefined) {
    const error = new ArcteeError('timeout', `${quote(name)} timed out after ${formatDuration(timeout)}`);
    scope.onClose(startTimer(timeout, () => scope.fail(error)));
  }
  const likeStderr = stderr === 'inherit' ? STDERR : stderr;
  const stdout = options.stdout === 'ignore' ? 'ignore' : likeStderr;
  const stdin = feed?.fd ?? 'ignore';
  const child = await startHelper(words, { env, descriptors, stdin, stdout, stderr, signal, withoutTerminal });
  try {
    feed?.writeAll(bytesOf(Buffer.from(input ?? ''))).catch(ignore);
    const exit = await unlessAborted(child.exited, signal);
    if (exit.startError !== undefined) throw startError(command, exit.startError);
    if (!succeeded(exit)) {
      const exitStatus = { status: exit.status, signal: exit.signal };
      throw new ArcteeError('command', `${quote(name)} ${describeExit(exit)}`, exitStatus);
    }
  } catch (cause) {
    if (signal.aborted) await child.stop();
    throw firstCause(cause, signal);
  } finally {
    child.release();
    feed?.close();
    await scope.close();
  }
}

/** A signal that was meant for arctee must not keep an --after command from running, so a lost start is repeated. */
async function startHelper(words: readonly string[], options: ChildOptions): Promise<Child> {
  const child = await startChild(words, options);
  if (!child.hasDiedBeforeExec) return child;
  // By the time that the exit is reported, arctee has seen that signal too.
  await child.exited;
  if (options.signal?.aborted) return child;
  child.release();
  return startChild(words, options);
}
