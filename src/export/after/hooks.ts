// --on-success and --on-failure. Whatever becomes of a hook, it is no more than a warning.
import { firstCause } from '../../common/errors.js';
import { withPath, type HelperOptions } from '../../process/helper.js';
import { runHook } from '../../process/hook.js';
import type { Notifications } from '../job/notifications.js';
import type { ExportOutcome } from '../outcome.js';
import { formatReport } from './report.js';

/** After a signal someone is waiting for arctee to end, but the hook must still get its chance. */
const TIME_AFTER_SIGNAL = 5000;

/** Returns the outcome with the hooks' failures in it. Each hook is told of those before it. */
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
