// --before and --after, which stop a service or take a snapshot for the time of the tries, and undo that.
//
// Neither gets the terminal. Ctrl-C there would reach an --after directly and cut it short. And a --before that asks for a
// password could stop a service that the --after then cannot start.
import { ArcteeError, firstCause } from '../common/errors.js';
import { labelOf, runHelper } from '../process/helper.js';
import type { ReadyJob } from './job/prepare.js';

/** Stops at the first command that fails. The error has that command's exit status, as if it were the export's own. */
export async function runBeforeCommands({ before, stderr, timeout, signal }: ReadyJob): Promise<void> {
  for (const [index, command] of before.entries()) {
    signal?.throwIfAborted();
    try {
      await runHelper(command, { stdout: 'stderr', stderr, timeout, signal, withoutTerminal: true });
    } catch (cause) {
      throw withLabel(firstCause(cause), labelOf('--before', index, before));
    }
  }
}

/** Runs every command, and returns their errors. Only `secondSignal` stops them, and not the job's timeout or signal. */
export async function runAfterCommands(
  { after, stderr }: ReadyJob,
  secondSignal?: AbortSignal,
): Promise<ArcteeError[]> {
  const errors: ArcteeError[] = [];
  for (const [index, command] of after.entries()) {
    try {
      secondSignal?.throwIfAborted();
      await runHelper(command, { stdout: 'stderr', stderr, signal: secondSignal, withoutTerminal: true });
    } catch (cause) {
      const error = withLabel(firstCause(cause), labelOf('--after', index, after));
      errors.push(error);
      if (error.kind === 'interrupted') break;
    }
  }
  return errors;
}

function withLabel(error: ArcteeError, label: string): ArcteeError {
  return new ArcteeError(error.kind, `${label}: ${error.message}`, error);
}
