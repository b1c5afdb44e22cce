// This folder stores the output of a successful try. This file first asks unchanged.ts whether the newest export can be
// reused. If not, publish.ts gives the new file its final name. If that fails, rescue.ts saves it under another name.
import { firstCause } from '../../common/errors.js';
import { limitAfterAbort, Stalled } from '../../common/stall.js';
import type { Captured } from '../capture/captured.js';
import type { ReadyJob } from '../job/prepare.js';
import { stallError } from '../job/stall.js';
import { failure, type Failure } from '../outcome.js';
import { publishExport } from './publish.js';
import type { Stored } from './stored.js';
import { findUnchanged } from './unchanged.js';

/**
 * Publishes the output, unless the newest export has the same content. After a failure, the temporary files are
 * discarded. There is no time limit, because the command may not be repeatable. But a signal ends the wait for a folder
 * that has stalled.
 */
export async function storeExport(job: ReadyJob, captured: Captured): Promise<Stored | Failure> {
  try {
    return await limitAfterAbort(storeOrDiscard(job, captured), job.signal);
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    return failure(await stallError(job, job.folder, firstCause(error, job.signal), 'publishing'));
  }
}

async function storeOrDiscard(job: ReadyJob, captured: Captured): Promise<Stored | Failure> {
  const stored = await store(job, captured).catch((cause: unknown) => failure(firstCause(cause, job.signal)));
  if (stored.status === 'failed') await captured.discard();
  return stored;
}

async function store(job: ReadyJob, captured: Captured): Promise<Stored | Failure> {
  for (const warning of captured.warnings) job.warn(warning);
  // The comparison may start a program, and the file must not be open for writing when that happens.
  await captured.output.finishWriting();
  const stored = (await findUnchanged(job, captured)) ?? (await publishExport(job, captured));
  if (stored.status !== 'failed') for (const warning of captured.packingWarnings) job.warn(warning);
  return stored;
}
