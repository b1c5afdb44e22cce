import { ArcteeError, firstCause } from '../../../common/errors.js';
import type { Scope } from '../../../common/scope.js';
import { quote } from '../../../common/text.js';
import { unlessAborted } from '../../../common/timers.js';
import { describeExit, startChild, succeeded, type Stdio } from '../../../process/child.js';
import { fillIn, hasPlaceholder, type Command } from '../../../process/command.js';
import { runHelper } from '../../../process/helper.js';
import { Feed } from '../../../process/pipes/feed.js';
import { OUTPUT } from '../../job/commands.js';
import type { ReadyJob } from '../../job/prepare.js';
import type { Guard } from './guard.js';

export async function startChecks(job: ReadyJob, scope: Scope): Promise<Guard[]> {
  const guards: Guard[] = [];
  for (const check of job.check) if (!opensOutput(job, check)) guards.push(await checkGuard(check, job.stderr, scope));
  return guards;
}

/**
 * Runs the --check commands that open `<output>` themselves. They run before arctee reads that file or folder, because
 * they may change it.
 */
export async function checkWrittenOutput(job: ReadyJob, path: string, signal: AbortSignal): Promise<void> {
  for (const check of job.check.filter((one) => opensOutput(job, one))) {
    try {
      await runHelper(fillIn(check, OUTPUT, path), { stdout: 'ignore', stderr: job.stderr, signal });
    } catch (cause) {
      signal.throwIfAborted();
      const { kind, message } = firstCause(cause);
      const hint = 'Run the command by hand, and the check on what it writes, to see why.';
      throw new ArcteeError(kind === 'command' ? 'rejected' : 'system', `the check ${message}`, { hint });
    }
  }
}

function opensOutput({ viaFile }: ReadyJob, check: Command): boolean {
  return viaFile && hasPlaceholder(check, OUTPUT);
}

/**
 * Runs a --check command alongside the export's command. Its stdout is discarded, because a check such as `jq .` would
 * print the entire export.
 */
async function checkGuard(check: Command, stderr: Stdio, scope: Scope): Promise<Guard> {
  const { signal } = scope;
  const feed = await Feed.create();
  const child = await startChild(check.words, {
    env: check.env,
    descriptors: check.descriptors,
    stdin: feed.fd,
    stdout: 'ignore',
    stderr,
    pipe: feed.fd,
    signal,
  });
  // The check may exit early, and leave a child process that keeps the pipe open but never reads from it.
  void child.exited.then(() => feed.close());
  scope.onClose(async () => {
    if (signal.aborted) await child.stop();
    feed.close();
  });
  return {
    write: (chunk) => unlessAborted(feed.write(chunk), signal),
    async end() {
      feed.end();
      const exit = await unlessAborted(child.exited, signal);
      if (succeeded(exit)) return;
      const kind = exit.startError === undefined ? 'rejected' : 'system';
      throw new ArcteeError(kind, `the check ${quote(check.name)} ${describeExit(exit)}`, {
        hint: 'Run the command by hand and pipe its output to the check to see why.',
      });
    },
  };
}
