// Runs the hooks: the --on-success and --on-failure commands. A hook that fails causes only a warning.
import { firstCause } from '../../common/errors.js';
import { withPath, type HelperOptions } from '../../process/helper.js';
import { runHook } from '../../process/hook.js';
import type { Notifications } from '../job/notifications.js';
import type { ExportOutcome } from '../outcome.js';
import { formatReport } from './report.js';

/** The time limit for a hook after a signal. Someone is waiting for arctee to exit, but the hook must still run. */
const TIME_AFTER_SIGNAL = 5000;

/**
 * Runs the hooks, and returns the outcome with their failures added. The report that each hook gets includes the
 * failures of the hooks before it.
 */
export async function runHooks(notifications: Notifications, outcome: ExportOutcome): Promise<ExportOutcome> {
  if (notifications.dryRun || outcome.status === 'skipped' || outcome.error?.kind === 'locked') return outcome;
  const flag = outcome.error ? '--on-failure' : '--on-success';
  const hooks = outcome.error ? notifications.onFailure : notifications.onSuccess;
  const path = outcome.path ?? outcome.rescuedPath ?? notifications.path ?? '';
  let soFar = outcome;
  for (const hook of hooks) {
    try {
      await runHook(withPath(hook, path), {
        input: formatReport(soFar),
        quiet: notifications.quiet,
        onHeldOutput: (output) => notifications.onEvent?.({ type: 'hook-output', output }),
        ...limitsOf(notifications),
      });
    } catch (cause) {
      soFar = withFailedHook(soFar, `${flag}: ${firstCause(cause).message}`);
    }
  }
  return soFar;
}

function withFailedHook(outcome: ExportOutcome, message: string): ExportOutcome {
  const { warnings, failedHooks, lastFailure } = outcome;
  return {
    ...outcome,
    warnings: [...warnings, message],
    failedHooks: failedHooks + 1,
    lastFailure: lastFailure ?? message,
  };
}

function limitsOf({ signal, timeout }: Notifications): Pick<HelperOptions, 'signal' | 'timeout'> {
  return signal?.aborted ? { timeout: Math.min(timeout ?? Infinity, TIME_AFTER_SIGNAL) } : { signal, timeout };
}
