// One export, from its options to its outcome: the stages in their order.
import { firstCause, type ArcteeError } from '../common/errors.js';
import { BRIEF_LIMIT, tolerateStall, withinLimit } from '../common/stall.js';
import { holdStderr, type HeldStderr } from '../process/held-stderr.js';
import { sweep } from '../storage/hidden.js';
import type { Unlock } from '../storage/lock/lock.js';
import { showPresence } from '../storage/maker.js';
import { announce } from './after/announce.js';
import { runAfterSteps } from './after/steps.js';
import { captureWithRetries } from './capture/retry.js';
import { planExport } from './dry-run.js';
import { audienceOf, salvageAudience } from './job/audience.js';
import { withDestinationLimit, withOptionalLimit } from './job/early-limit.js';
import { findRecentExport, type Recent } from './job/every.js';
import { readJob, type Job } from './job/job.js';
import { lockJob } from './job/lock.js';
import { warnOfOldName } from './job/old-name.js';
import type { ExportOptions } from './job/options.js';
import { prepareJob, type ReadyJob } from './job/prepare.js';
import { failure, type Ending, type ExportOutcome, type RunRecord } from './outcome.js';
import { storeExport } from './publish/store.js';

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
  if (unlock) await withinLimit(unlock(), BRIEF_LIMIT).catch(tolerateStall);
  return outcome;
}

/** @internal Ends a run whose options make no job, since a monitor must hear of that too. */
export function refuseExport(options: object, error: ArcteeError, warnings: string[] = []): Promise<ExportOutcome> {
  return announce(salvageAudience(options), { startedAt: new Date(), warnings, ending: failure(error) });
}

async function exportIfDue(job: ReadyJob): Promise<Result> {
  const recent = await findRecentExport(job);
  if (recent) return { ending: await settleForRecent(job, recent) };
  await withOptionalLimit(job, warnOfOldName(job)).catch(tolerateStall);
  if (job.dryRun) return { ending: await withDestinationLimit(job, planExport(job)) };
  const presence = showPresence(job.folder);
  try {
    const entering = presence.then(() => sweep(job.folder));
    await withOptionalLimit(job, entering).catch(tolerateStall);
    return await captureAndStore(job);
  } finally {
    const leaving = presence.then((leave) => leave());
    await withinLimit(leaving, BRIEF_LIMIT).catch(tolerateStall);
  }
}

/** The command need not run, but an earlier run may have left its upload undone, or plain text behind. */
async function settleForRecent(job: ReadyJob, { path, size, ms, isUploadOwed }: Recent): Promise<Ending> {
  const skipped = { status: 'skipped', path } as const;
  if (job.dryRun) {
    if (isUploadOwed) job.warn('the last upload has not succeeded, so a real run would try that again');
    return skipped;
  }
  await withOptionalLimit(job, sweep(job.folder)).catch(tolerateStall);
  return isUploadOwed ? runAfterSteps(job, { status: 'unchanged', path, size, ms }) : skipped;
}

async function captureAndStore(job: ReadyJob): Promise<Result> {
  const { effort, result: captured } = await captureWithRetries(job);
  if ('error' in captured) return { effort, ending: captured };
  const stored = await storeExport(job, captured);
  if (stored.status === 'failed') return { effort, ending: stored };
  return { effort, ending: await runAfterSteps(job, stored, () => captured.discard()) };
}
