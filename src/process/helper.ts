// Runs one of the user's own programs beside the export, such as a hook.
import { bytesOf } from '../common/bytes.js';
import { ArcteeError, firstCause, ignore } from '../common/errors.js';
import { Scope } from '../common/scope.js';
import { quote } from '../common/text.js';
import { startTimer, unlessAborted } from '../common/timers.js';
import { formatDuration } from '../common/units.js';
import { describeExit, startChild, succeeded, type Stdio } from './child.js';
import { fillIn, startError, type Command } from './command.js';
import { Feed } from './pipes/feed.js';

export interface HelperOptions {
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

/** Throws unless it exits 0 in time. The error's kind is `command` if it has run and failed. */
export async function runHelper(command: Command, options: HelperOptions): Promise<void> {
  const { name, words, env, descriptors } = command;
  const { input = '', stderr, timeout } = options;
  const feed = await Feed.create();
  const scope = new Scope(options.signal);
  const { signal } = scope;
  if (timeout !== undefined) {
    const error = new ArcteeError('timeout', `${quote(name)} timed out after ${formatDuration(timeout)}`);
    scope.onClose(startTimer(timeout, () => scope.fail(error)));
  }
  const likeStderr = stderr === 'inherit' ? STDERR : stderr;
  const stdout = options.stdout === 'ignore' ? 'ignore' : likeStderr;
  const child = await startChild(words, { env, descriptors, stdin: feed.fd, stdout, stderr, signal });
  try {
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
    await scope.close();
  }
}
