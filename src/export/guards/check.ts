import { closeSync } from 'node:fs';
import { ArcteeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { unlessAborted } from '../../common/timers.js';
import { describeExit, startChild, succeeded, type Stdio } from '../../process/child.js';
import type { Command } from '../../process/command.js';
import { PipeWriter } from '../../process/pipe-writer.js';
import { createPipe } from '../../process/pipe.js';
import type { Cleanup } from '../try.js';
import type { Guard } from './guard.js';

/** Runs the user's check beside the command. Its stdout is dropped, as `jq .` would print the whole export. */
export async function checkGuard(
  check: Command,
  stderr: Stdio,
  signal: AbortSignal,
  cleanups: Cleanup[],
): Promise<Guard> {
  const pipe = await createPipe();
  const child = startChild(check.words, {
    env: check.env,
    stdin: pipe.read,
    stdout: 'ignore',
    stderr,
    pipe: pipe.read,
    signal,
  });
  closeSync(pipe.read);
  const writer = new PipeWriter(pipe.write);
  // It may stop reading early, and leave a child that holds the pipe and never reads.
  void child.exited.then(() => writer.close());
  cleanups.push(async () => {
    if (signal.aborted) await child.stop();
    writer.close();
  });
  return {
    write: (chunk) => unlessAborted(writer.write(chunk), signal),
    async end() {
      writer.close();
      const exit = await unlessAborted(child.exited, signal);
      if (succeeded(exit)) return;
      const kind = exit.startError === undefined ? 'rejected' : 'system';
      throw new ArcteeError(kind, `the check ${quote(check.program)} ${describeExit(exit)}`, {
        hint: 'Run the command by hand and pipe its output to the check to see why.',
      });
    },
  };
}
