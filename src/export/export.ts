// One export, from its options to its outcome: the stages in their order.
import { firstCause, type ArcteeError } from '../common/errors.js';
import type { Found } from '../history/exports.js';
import { holdStderr, type HeldStderr } from '../process/held-stderr.js';
import { sweep, workIn } from '../storage/hidden.js';
import type { Unlock } from '../storage/lock/lock.js';
import { announce } from './after/announce.js';
import { runAfterSteps } from './after/steps.js';
import { owesUpload } from './after/upload.js';
import type { Captured } from './capture/captured.js';
import { captureWithRetries } from './capture/retry.js';
import { planExport } from './dry-run.js';
import { audienceOf, salvageAudience } from './job/audience.js';
import { findRecentExport } from './job/every.js';
import { readJob, type Job } from './job/job.js';
import { lockJob } from './job/lock.js';
import { warnOfOldName } from './job/old-name.js';
import type { ExportOptions } from './job/options.js';
import { prepareJob, type ReadyJob } from './job/prepare.js';
import { failure, type Ending, type ExportOutcome, type RunRecord } from './outcome.js';
import { publishExport } from './publish/publish.js';
import { findUnchanged } from './publish/unchanged.js';

type Result = Pick<RunRecord, 'ending' | 'effort'>;

/**
 * Runs one export. It never rejects: a failure is an outcome with an `error`.
 * It prints nothing of its own, never exits and installs no signal handlers.
 */
export function runExport(options: ExportOptions): Promise<ExportOutcome> {
  return runExportWithWarnings(options, []);
}

/** @internal For the command line, which may have doubts of its own about the options. */
export async function runExportWithWarnings(options: Partial<ExportOptions>, doubts: string[]): Promise<ExportOutcome> {
  const startedAt = new Date();
  const warnings = [...doubts];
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
    result = await exportIfDue(ready);
  } catch (cause) {
    result = { ending: failure(firstCause(cause, job.signal)) };
  }
  const stderr = await held?.finish();
  const outcome = await announce(audienceOf(job), { startedAt, warnings, stderr, ...result });
  await unlock?.();
  return outcome;
}

/** @internal Ends a run whose options make no job, since a monitor must hear of that too. */
export function refuseExport(options: object, error: ArcteeError, warnings: string[] = []): Promise<ExportOutcome> {
  return announce(salvageAudience(options), { startedAt: new Date(), warnings, ending: failure(error) });
}

async function exportIfDue(job: ReadyJob): Promise<Result> {
  const recent = await findRecentExport(job);
  if (recent) return { ending: await settleForRecent(job, recent) };
  await warnOfOldName(job);
  if (job.dryRun) return { ending: await planExport(job) };
  return workIn(job.folder, () => captureAndStore(job));
}

/** The command need not run, but an earlier run may have left its upload undone, or plain text behind. */
async function settleForRecent(job: ReadyJob, recent: Found): Promise<Ending> {
  const skipped = { status: 'skipped', path: recent.path } as const;
  const isOwed = await owesUpload(job, recent);
  if (job.dryRun) {
    if (isOwed) job.warn('the last upload has not succeeded, so a real run would try that again');
    return skipped;
  }
  await sweep(job.folder);
  return isOwed ? runAfterSteps(job, { status: 'unchanged', path: recent.path }) : skipped;
}

async function captureAndStore(job: ReadyJob): Promise<Result> {
  const { effort, result: captured } = await captureWithRetries(job);
  if ('error' in captured) return { effort, ending: captured };
  try {
    return { effort, ending: await store(job, captured) };
  } catch (cause) {
    return { effort, ending: failure(firstCause(cause, job.signal)) };
  } finally {
    await captured.discard();
  }
}

async function store(job: ReadyJob, captured: Captured): Promise<Ending> {
  for (const warning of captured.warnings) job.warn(warning);
  // The comparison may start a program, which must not find the file open for writing.
  await captured.output.finishWriting();
  const stored = (await findUnchanged(job, captured)) ?? (await publishExport(job, captured));
  if (stored.status === 'failed') return stored;
  for (const warning of captured.packingWarnings) job.warn(warning);
  // An upload of the whole folder must not find a second copy there.
  if (stored.status === 'unchanged') await captured.discard();
  return runAfterSteps(job, stored);
}
