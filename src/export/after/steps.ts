// This folder has the steps that end a run. This file runs those that need a stored export: the checksum, the latest
// link, the uploads and retention. report-and-hooks.ts then writes the report and runs the hooks, also for a run that
// has failed. The user's --after commands are not here, but in ../before-after.ts.
import { ArcteeError, systemError } from '../../common/errors.js';
import { limitAfterAbort, Stalled } from '../../common/stall.js';
import { quote } from '../../common/text.js';
import type { Job } from '../job/job.js';
import type { ReadyJob } from '../job/prepare.js';
import { giveUpOn } from '../job/stall.js';
import { failure, type FinalState } from '../outcome.js';
import type { Stored } from '../publish/stored.js';
import { addChecksum } from './checksum.js';
import { updateLatestLink } from './latest-link.js';
import { warnOfMisleadingName } from './misleading-name.js';
import { applyRetention } from './retention.js';
import { warnOfFullDisk } from './free-space.js';
import { uploadExport } from './upload.js';

/** Every step is called for every job. A step does nothing unless it applies to that job. */
type AfterStep = (job: Job, stored: Stored) => Promise<void>;

const AFTER_STEPS: AfterStep[] = [warnOfMisleadingName, addChecksum, updateLatestLink];

interface EarlierStages {
  /** Closes the export and its temporary files. */
  closeFiles?: () => Promise<void>;
  /** The errors of the --after commands, which have already run. */
  afterErrors?: ArcteeError[];
}

/**
 * Runs the steps that follow publishing. The export is safely on disk, so only an --after command or an upload can fail
 * the run. A failure of any other step is a warning. Retention comes last, so that it deletes nothing until the latest
 * link points to the new export and the uploads have copied it.
 */
export async function runAfterSteps(job: ReadyJob, stored: Stored, earlier: EarlierStages = {}): Promise<FinalState> {
  const { closeFiles, afterErrors = [] } = earlier;
  const { status, path } = stored;
  const bytesOut = stored.file?.size ?? 0;
  const warn = (cause: unknown): undefined => void job.warn(systemError('finish', cause).message);
  const runFileSteps = async (): Promise<void> => {
    for (const step of AFTER_STEPS) await step(job, stored).catch(warn);
    // NFS and FUSE keep a hidden copy of a deleted file while it is open. An upload must not find such a copy.
    await closeFiles?.();
  };
  await unlessStalled(job, runFileSteps());
  const { error: uploadError, moved, uploadedAt } = await uploadExport(job, stored);
  // The last --after error may come from a second signal, which then decides the exit code.
  const afterError = uploadError ? undefined : afterErrors.at(-1);
  for (const other of afterErrors) if (other !== afterError) job.warn(other.message);
  const error = uploadError ?? (afterError && failedAfter(afterError, path));
  if (error) return { ...failure(error), path, bytesOut, moved, uploadedAt };
  const deleted = await unlessStalled(job, applyRetention(job, stored).catch(warn));
  if (stored.file) await warnOfFullDisk(job, path, bytesOut);
  return { status, path, bytesOut, deleted: deleted ?? [], moved };
}

function failedAfter({ kind, message, hint, signal }: ArcteeError, path: string): ArcteeError {
  const text = `${message}; the export ${quote(path)} is complete, and retention has deleted nothing`;
  if (kind === 'interrupted') return new ArcteeError(kind, text, { signal });
  return new ArcteeError('after', text, {
    hint: hint ?? 'Run that command by hand, since a service may still be stopped.',
  });
}

/** Waits for the steps without a time limit. After a signal, it gives up on a stalled step and returns undefined. */
async function unlessStalled<T>(job: ReadyJob, steps: Promise<T>): Promise<T | undefined> {
  try {
    return await limitAfterAbort(steps, job.signal);
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    job.warn(`the export is complete, but the steps after it were not finished: ${await giveUpOn(job.folder, job)}`);
    return undefined;
  }
}
