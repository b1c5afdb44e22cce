// --before and --after. For example, --before stops a service or takes a snapshot, and --after undoes that.
//
// These commands run without the terminal. Otherwise Ctrl-C would reach an --after command directly and interrupt it.
// Also, a --before command that asks for a password could stop a service that the --after command cannot start again.
import { ArcteeError, firstCause } from '../common/errors.js';
import { labelOf, runHelper } from '../process/helper.js';
import type { ReadyJob } from './job/prepare.js';

/**
 * Runs the --before commands, and throws at the first failure. The error has the failed command's exit status, just as
 * if the export's own command had failed.
 */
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

/**
 * Runs every --after command, and returns their errors. Only `secondSignal` can stop them. The job's timeout and signal
 * cannot.
 */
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
