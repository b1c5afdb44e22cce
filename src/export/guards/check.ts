import { ArcteeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { unlessAborted } from '../../common/timers.js';
import { describeExit, startChild, succeeded, type Stdio } from '../../process/child.js';
import type { Command } from '../../process/command.js';
import { Feed } from '../../process/feed.js';
import type { Cleanup } from '../try.js';
import type { Guard } from './guard.js';

/** Runs the user's check beside the command. Its stdout is dropped, as `jq .` would print the whole export. */
export async function checkGuard(
  check: Command,
  stderr: Stdio,
  signal: AbortSignal,
  cleanups: Cleanup[],
): Promise<Guard> {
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
  cleanups.push(async () => {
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
      throw new ArcteeError(kind, `the check ${quote(check.program)} ${describeExit(exit)}`, {
        hint: 'Run the command by hand and pipe its output to the check to see why.',
      });
    },
  };
}
