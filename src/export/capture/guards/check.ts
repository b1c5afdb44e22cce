import { ArcteeError } from '../../../common/errors.js';
import type { Scope } from '../../../common/scope.js';
import { quote } from '../../../common/text.js';
import { unlessAborted } from '../../../common/timers.js';
import { describeExit, startChild, succeeded, type Stdio } from '../../../process/child.js';
import type { Command } from '../../../process/command.js';
import { Feed } from '../../../process/pipes/feed.js';
import type { ReadyJob } from '../../job/prepare.js';
import type { Guard } from './guard.js';

export async function startChecks({ check: checks, stderr }: ReadyJob, scope: Scope): Promise<Guard[]> {
  const guards: Guard[] = [];
  for (const check of checks) guards.push(await checkGuard(check, stderr, scope));
  return guards;
}

/** Runs the user's check beside the command. Its stdout is dropped, as `jq .` would print the whole export. */
async function checkGuard(check: Command, stderr: Stdio, scope: Scope): Promise<Guard> {
  const { signal } = scope;
  const feed = await Feed.create();
  const child = startChild(check.words, {
    env: check.env,
    descriptors: check.descriptors,
    stdin: feed.fd,
    stdout: 'ignore',
    stderr,
    pipe: feed.fd,
    signal,
  });
  // It may stop reading early, and leave a child that holds the pipe and never reads.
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
