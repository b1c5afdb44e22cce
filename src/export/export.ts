// One export, from its options to its outcome. Each stage returns what it did.
import { firstCause, type ArcteeError } from '../common/errors.js';
import { holdStderr, type HeldStderr } from '../process/held-stderr.js';
import { workIn } from '../storage/hidden.js';
import type { Unlock } from '../storage/lock/lock.js';
import { absoluteTemplate } from '../template/absolute.js';
import { runAfterSteps } from './after/steps.js';
import { checkOptions } from './job/conflicts.js';
import { findDoubts } from './job/doubts.js';
import { planExport } from './dry-run.js';
import { withEarlyLimit } from './job/early-limit.js';
import { findRecentExport } from './job/every.js';
import { runHooks } from './after/hooks.js';
import { prepareJob, type Job } from './job/job.js';
import { lockJob } from './job/lock.js';
import type { ExportOptions } from './job/options.js';
import { buildOutcome, type ExportOutcome, type StageResult } from './outcome.js';
import { withPruneHint } from './after/prune-hint.js';
import { publishExport } from './publish/publish.js';
import { amendReport, readPreviousReport, writeReport } from './after/report.js';
import { captureWithRetries } from './capture/retry.js';
import { findUnchanged } from './publish/unchanged.js';

/**
 * Runs one export. It never rejects: a failure is an outcome with an `error`.
 * It prints nothing of its own, never exits and installs no signal handlers.
 */
export function runExport(options: ExportOptions): Promise<ExportOutcome> {
  return runExportWithWarnings(options ?? {}, []);
}

/** @internal For the command line, which may have doubts of its own about the options. */
export async function runExportWithWarnings(options: ExportOptions, warnings: string[]): Promise<ExportOutcome> {
  const startedAt = new Date();
  const results: StageResult[] = [{ warnings }];
  let held: HeldStderr | undefined;
  let unlock: Unlock | undefined;
  try {
    checkOptions(options);
    options.signal?.throwIfAborted();
    results.push(findDoubts(options));
    if (options.quiet) held = await holdStderr();
    const job = await withEarlyLimit(options, (signal) => prepareJob(options, held?.fd ?? 'inherit', signal));
    results.push({ warnings: job.warnings });
    unlock = await lockJob(job);
    const recent = await findRecentExport(job);
    if (recent) results.push(recent);
    else if (options.dryRun) results.push(...(await planExport(job)));
    else results.push(...(await workIn(job.folder, () => exportJob(job))));
  } catch (cause) {
    results.push({ error: firstCause(cause, options.signal) });
  }
  results.push({ stderr: await held?.finish() });
  const outcome = await conclude(options, startedAt, results);
  await unlock?.();
  return outcome;
}

/** @internal Ends a run whose command line did not parse, since a monitor must hear of that too. */
export function refuseExport(options: Partial<ExportOptions>, error: ArcteeError): Promise<ExportOutcome> {
  return conclude(options, new Date(), [{ error }]);
}

async function exportJob(job: Job): Promise<StageResult[]> {
  const tried = await captureWithRetries(job);
  const { captured } = tried;
  if (!captured) return [tried];
  try {
    const { unchanged, warnings } = await findUnchanged(job, captured);
    const stored = unchanged ?? (await publishExport(job, captured));
    if ('error' in stored) return [tried, stored];
    const afterwards = await runAfterSteps(job, stored);
    return [tried, { warnings }, stored, ...afterwards];
  } catch (cause) {
    return [tried, { error: firstCause(cause, job.options.signal) }];
  } finally {
    await captured.discard();
  }
}

/** The report, and then the hooks. */
async function conclude(
  options: Partial<ExportOptions>,
  startedAt: Date,
  results: StageResult[],
): Promise<ExportOutcome> {
  const template = typeof options.path === 'string' ? absoluteTemplate(options.path) : undefined;
  const previous = await readPreviousReport(options);
  const built = buildOutcome(startedAt, [{ template }, ...results], previous);
  const outcome = withPruneHint(built, options);
  const reportWarnings = await writeReport(options, outcome);
  const hookWarnings = await runHooks(options, outcome);
  const final = { ...outcome, warnings: [...outcome.warnings, ...reportWarnings, ...hookWarnings] };
  if (hookWarnings.length > 0) await amendReport(options, final);
  return final;
}
