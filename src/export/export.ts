// This folder runs one export, from its options to its outcome. This file calls the stages in order:
// - job/ checks the options, the programs and the destination, takes the lock, and handles --every.
// - capture/ runs the command, and checks and compresses its output into a temporary file. Each attempt is a "try".
// - publish/ gives that file its final name, unless --skip-unchanged finds that the newest export is the same.
// - after/ writes the checksum and the latest link, uploads, deletes old exports, writes the report and runs the hooks.
// before-after.ts runs the user's --before commands before capture/, and the --after commands after publish/.
// outcome.ts builds the result and chooses the exit code. dry-run.ts plans an export without making it.
import { firstCause, type ArcteeError } from '../common/errors.js';
import { BRIEF_LIMIT, tolerateStall, withinLimit } from '../common/stall.js';
import { holdStderr, type HeldStderr } from '../process/held-stderr.js';
import { sweep } from '../storage/hidden.js';
import type { Unlock } from '../storage/lock/lock.js';
import { markFolderInUse } from '../storage/owner.js';
import { reportAndRunHooks } from './after/report-and-hooks.js';
import { runAfterSteps } from './after/steps.js';
import { uploadExport } from './after/upload.js';
import { runAfterCommands, runBeforeCommands } from './before-after.js';
import type { Captured } from './capture/captured.js';
import { captureWithRetries } from './capture/retry.js';
import { planExport } from './dry-run.js';
import { notificationsOf, salvageNotifications } from './job/notifications.js';
import { withDestinationLimit, withOptionalLimit } from './job/early-limit.js';
import { findRecentExport, type RecentExport } from './job/every.js';
import { readJob, type Job } from './job/job.js';
import { lockJob } from './job/lock.js';
import { warnOfOldName } from './job/old-name.js';
import type { ExportOptions } from './job/options.js';
import { prepareJob, type ReadyJob } from './job/prepare.js';
import { failure, type FinalState, type ExportOutcome, type Failure, type RunRecord } from './outcome.js';
import { storeExport } from './publish/store.js';
import type { Stored } from './publish/stored.js';

type Result = Pick<RunRecord, 'finalState' | 'tryStats' | 'afterErrors'>;

/** The stored export, or the failure that prevented it. */
type StoreResult = Pick<RunRecord, 'tryStats'> & ({ stored: Stored; captured: Captured } | { failed: Failure });

/** @internal Extra inputs that only the command line provides. */
export interface CommandLineExtras {
  /** Warnings about how the options were typed. */
  warnings?: string[];
  /** Is called just before the --after commands start. Returns the signal that stops those commands. */
  watchSecondSignal?: () => AbortSignal;
}

/**
 * Runs one export, and returns its outcome. The promise never rejects, so check the outcome's `error`.
 * This function prints no messages of its own, never exits the process and installs no signal handlers.
 */
export function runExport(options: ExportOptions): Promise<ExportOutcome> {
  return runExportWith(options, {});
}

/** @internal */
export async function runExportWith(
  options: Partial<ExportOptions>,
  extras: CommandLineExtras,
): Promise<ExportOutcome> {
  const startedAt = new Date();
  const warnings = [...(extras.warnings ?? [])];
  let job: Job;
  try {
    job = readJob(options ?? {}, (warning) => warnings.push(warning));
  } catch (cause) {
    return refuseExport(options ?? {}, firstCause(cause), warnings);
  }

  let held: HeldStderr | undefined;
  let unlock: Unlock | undefined;
  let result: Result;
  try {
    job.signal?.throwIfAborted();
    if (job.quiet) held = await holdStderr();
    const ready = await prepareJob(job, held?.fd ?? 'inherit');
    unlock = await lockJob(ready);
    result = await exportIfDue(ready, extras);
  } catch (cause) {
    result = { finalState: failure(firstCause(cause, job.signal)) };
  }
  const stderr = await held?.finish();
  const outcome = await reportAndRunHooks(notificationsOf(job), { startedAt, warnings, stderr, ...result });
  if (unlock) await withinLimit(unlock(), BRIEF_LIMIT).catch(tolerateStall);
  return outcome;
}

/**
 * @internal Ends a run whose options are invalid. It still writes the report and runs the --on-failure hooks, so that a
 * monitor learns of the failure.
 */
export function refuseExport(options: object, error: ArcteeError, warnings: string[] = []): Promise<ExportOutcome> {
  return reportAndRunHooks(salvageNotifications(options), {
    startedAt: new Date(),
    warnings,
    finalState: failure(error),
  });
}

async function exportIfDue(job: ReadyJob, extras: CommandLineExtras): Promise<Result> {
  const recent = await findRecentExport(job);
  if (recent) return { finalState: await finishSkippedRun(job, recent) };
  await withOptionalLimit(job, warnOfOldName(job)).catch(tolerateStall);
  if (job.dryRun) return { finalState: await withDestinationLimit(job, planExport(job)) };
  const inUse = markFolderInUse(job.folder);
  try {
    const entering = inUse.then(() => sweep(job.folder));
    await withOptionalLimit(job, entering).catch(tolerateStall);
    return await exportNow(job, extras);
  } finally {
    const leaving = inUse.then((leave) => leave());
    await withinLimit(leaving, BRIEF_LIMIT).catch(tolerateStall);
  }
}

/**
 * Finishes a run that --every skips. An earlier run may have left work behind: an upload that did not succeed, or
 * temporary files that contain unencrypted data.
 */
async function finishSkippedRun(job: ReadyJob, recent: RecentExport): Promise<FinalState> {
  const { path, size, ms, isUploadPending, hasFailedAfter } = recent;
  const skipped = { status: 'skipped', path } as const;
  if (job.dryRun) {
    if (isUploadPending) job.warn('the last upload has not succeeded, so a real run would try that again');
    return skipped;
  }
  await withOptionalLimit(job, sweep(job.folder)).catch(tolerateStall);
  if (!isUploadPending) return skipped;
  const stored: Stored = { status: 'unchanged', path, size, ms };
  if (!hasFailedAfter) return runAfterSteps(job, stored);
  // An --after command has failed, so a service may still be stopped. This run must not count as a success.
  const { error, ...uploaded } = await uploadExport(job, stored);
  return error ? { ...failure(error), path, ...uploaded } : { ...skipped, ...uploaded };
}

async function exportNow(job: ReadyJob, { watchSecondSignal }: CommandLineExtras): Promise<Result> {
  job.signal?.throwIfAborted();
  // From here on, no error may prevent the --after commands from running.
  const storeResult = await captureAndStore(job).catch((cause): StoreResult => ({
    failed: failure(firstCause(cause, job.signal)),
  }));
  const afterErrors = job.after.length > 0 ? await runAfterCommands(job, watchSecondSignal?.()) : undefined;

  const { tryStats } = storeResult;
  if ('failed' in storeResult) {
    for (const { message } of afterErrors ?? []) job.warn(message);
    return { tryStats, afterErrors, finalState: storeResult.failed };
  }
  const closeFiles = (): Promise<void> => storeResult.captured.discard();
  const finalState = await runAfterSteps(job, storeResult.stored, { closeFiles, afterErrors });
  return { tryStats, afterErrors, finalState };
}

async function captureAndStore(job: ReadyJob): Promise<StoreResult> {
  await runBeforeCommands(job);
  const { tryStats, result: captured } = await captureWithRetries(job);
  if ('error' in captured) return { tryStats, failed: captured };
  const stored = await storeExport(job, captured);
  return stored.status === 'failed' ? { tryStats, failed: stored } : { tryStats, stored, captured };
}
