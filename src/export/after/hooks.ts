// --on-success and --on-failure. Whatever becomes of a hook, it is no more than a warning.
import { firstCause } from '../../common/errors.js';
import type { Command } from '../../process/command.js';
import { holdStderr } from '../../process/held-stderr.js';
import { runHelper, withPath, type HelperOptions } from '../../process/helper.js';
import type { Audience } from '../job/audience.js';
import type { ExportOutcome } from '../outcome.js';
import { formatReport } from './report.js';

/** After a signal someone is waiting for arctee to end, but the hook must still get its chance. */
const TIME_AFTER_SIGNAL = 5000;

/** Returns the warnings. */
export async function runHooks(audience: Audience, outcome: ExportOutcome): Promise<string[]> {
  if (audience.dryRun || outcome.status === 'skipped' || outcome.error?.kind === 'locked') return [];
  const flag = outcome.error ? '--on-failure' : '--on-success';
  const hooks = outcome.error ? audience.onFailure : audience.onSuccess;
  const path = outcome.path ?? outcome.rescuedPath ?? audience.path ?? '';
  const warnings: string[] = [];
  for (const hook of hooks) {
    try {
      await runHook(withPath(hook, path), formatReport(outcome), audience);
    } catch (cause) {
      warnings.push(`${flag}: ${firstCause(cause).message}`);
    }
  }
  return warnings;
}

async function runHook(command: Command, report: string, audience: Audience): Promise<void> {
  const held = audience.quiet ? await holdStderr() : undefined;
  try {
    await runHelper(command, { input: report, stdout: 'stderr', stderr: held?.fd ?? 'inherit', ...limitsOf(audience) });
    await held?.finish();
  } catch (error) {
    const output = await held?.finish();
    if (output) audience.onEvent?.({ type: 'hook-output', output });
    throw error;
  }
}

function limitsOf({ signal, timeout }: Audience): Pick<HelperOptions, 'signal' | 'timeout'> {
  return signal?.aborted ? { timeout: Math.min(timeout ?? Infinity, TIME_AFTER_SIGNAL) } : { signal, timeout };
}
