import { firstCause, systemError, type ArcteeError } from '../common/errors.js';
import type { HeldStderr } from '../process/held-stderr.js';
import { sweep } from '../storage/hidden.js';
import type { Unlock } from '../storage/lock.js';
import { prepareJob, type Job } from './job.js';
import type { ExportOptions } from './options.js';
import { finishOutcome, startOutcome, type ExportOutcome } from './outcome.js';
import { withPruneHint } from './prune-hint.js';
import { publishExport } from './publish.js';
import { captureWithRetries } from './retry.js';

/**
 * Runs one export. It never rejects: a failure is an outcome with an `error`.
 * It prints nothing of its own, never exits and installs no signal handlers.
 */
export async function runExport(options: ExportOptions): Promise<ExportOutcome> {
  // Each `import()` here and below keeps an option's code out of the start-up of a run without it.
  const outcome = startOutcome();
  let held: HeldStderr | undefined;
  let unlock: Unlock | undefined;
  let error: ArcteeError | null = null;
  try {
    options.signal?.throwIfAborted();
    if (options.quiet) held = await (await import('../process/held-stderr.js')).holdStderr();
    const job = await prepareJob(options, outcome, held?.fd ?? 'inherit');
    if (options.dryRun) await (await import('./dry-run.js')).planExport(job);
    else {
      if (options.lock || options.lockWait !== undefined) unlock = await (await import('./lock.js')).lockJob(job);
      await exportJob(job);
    }
  } catch (cause) {
    // Finished data that was published or rescued is news that a signal must not hide.
    error = firstCause(cause, (outcome.path ?? outcome.rescuedPath) === null ? options.signal : undefined);
  }
  if (error && outcome.path === null) error = withPruneHint(error, options);
  if (held) outcome.stderr = await held.finish();
  finishOutcome(outcome, error);
  if (options.report !== undefined) await (await import('./report.js')).writeReport(options, outcome);
  await unlock?.();
  return outcome;
}

async function exportJob(job: Job): Promise<void> {
  const { options, outcome } = job;
  // Once the export is durable, nothing more can fail the run.
  const warn = (error: unknown): void => void outcome.warnings.push(systemError('finish', error).message);
  await sweep(job.folder);
  const captured = await captureWithRetries(job);
  try {
    const same = options.skipUnchanged && (await (await import('./unchanged.js')).findUnchanged(job, captured));
    if (same) Object.assign(outcome, { status: 'unchanged', path: same });
    else {
      const path = await publishExport(job, captured);
      outcome.status = 'written';
      if (options.checksum) {
        const file = captured.packed ?? captured.file;
        await import('../storage/checksum.js')
          .then(({ writeChecksum }) => writeChecksum(path, file.handle, file.read(options.signal)))
          .catch(warn);
      }
    }
  } finally {
    await captured.file.discard();
    await captured.packed?.discard();
  }
  if (job.prunes) await import('./retain.js').then(({ applyRetention }) => applyRetention(job)).catch(warn);
}
