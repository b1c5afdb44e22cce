// Runs one of the user's own programs beside the export, such as a hook.
import { bytesOf } from '../common/bytes.js';
import { ArcteeError, firstCause, ignore } from '../common/errors.js';
import { Scope } from '../common/scope.js';
import { quote } from '../common/text.js';
import { startTimer, unlessAborted } from '../common/timers.js';
import { formatDuration } from '../common/units.js';
import { describeExit, startChild, succeeded, type ChildOptions, type Stdio } from './child.js';
import { fillIn, startError, type Command } from './command.js';
import { Feed } from './pipes/feed.js';

export interface HelperOptions extends Pick<ChildOptions, 'withoutTerminal'> {
  /** For its stdin. It need not read any of it. */
  input?: string;
  /** Our stdout is never its to write, so it is ignored or goes where its stderr does. */
  stdout: 'ignore' | 'stderr';
  stderr: Stdio;
  timeout?: number;
  signal?: AbortSignal;
}

const STDERR = 2;

/** The command with `<path>` filled in. */
export function withPath(command: Command, path: string): Command {
  // A program could take a leading dash for an option, and rclone, rsync and scp take `name:` for a remote.
  const safePath = /^-|^[^/]*:/.test(path) ? `./${path}` : path;
  return fillIn(command, '<path>', safePath);
}

/** How a message names one of an option's commands, as in "--upload 2 of 3". */
export function labelOf(flag: string, index: number, commands: Command[]): string {
  return commands.length > 1 ? `${flag} ${index + 1} of ${commands.length}` : flag;
}

/** Throws unless it exits 0 in time. The error's kind is `command` if it has run and failed. */
export async function runHelper(command: Command, options: HelperOptions): Promise<void> {
  const { name, words, env, descriptors } = command;
  const { input, stderr, timeout, withoutTerminal } = options;
  // Without koffi a pipe needs room in TMPDIR, and a full disk must not keep --after from running.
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
  const child = await startChild(words, { env, descriptors, stdin, stdout, stderr, signal, withoutTerminal });
  try {
    feed?.writeAll(bytesOf(Buffer.from(input ?? ''))).catch(ignore);
    const exit = await unlessAborted(child.exited, signal);
    if (exit.startError !== undefined) throw startError(command, exit.startError);
    if (!succeeded(exit)) {
      const ending = { status: exit.status, signal: exit.signal };
      throw new ArcteeError('command', `${quote(name)} ${describeExit(exit)}`, ending);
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
