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
import { warnOfFullDisk } from './room.js';
import { uploadExport } from './upload.js';

/** A step looks at the job, and does nothing if that does not ask for it. */
type AfterStep = (job: Job, stored: Stored) => Promise<void>;

const AFTER_STEPS: AfterStep[] = [warnOfMisleadingName, addChecksum, updateLatestLink];

interface EarlierStages {
  /** Closes the export and its temporary files. */
  closeFiles?: () => Promise<void>;
  /** Those of the --after commands, which have run already. */
  afterErrors?: ArcteeError[];
}

/**
 * The export is durable, so only an --after or an upload can fail the run. Any other step gives a warning. Retention comes
 * last, when the link no longer points at an old export and the new one has its copy.
 */
export async function runAfterSteps(job: ReadyJob, stored: Stored, earlier: EarlierStages = {}): Promise<FinalState> {
  const { closeFiles, afterErrors = [] } = earlier;
  const { status, path } = stored;
  const bytesOut = stored.file?.size ?? 0;
  const warn = (cause: unknown): undefined => void job.warn(systemError('finish', cause).message);
  const runFileSteps = async (): Promise<void> => {
    for (const step of AFTER_STEPS) await step(job, stored).catch(warn);
    // An upload must not find a second copy in the folder, as NFS and FUSE keep of a file that is still open.
    await closeFiles?.();
  };
  await unlessStalled(job, runFileSteps());
  const { error: uploadError, moved, uploadedAt } = await uploadExport(job, stored);
  // The last of these may be a second signal, which decides the exit code.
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

/** These steps have no time limit, but a signal ends the wait for one that has stalled. */
async function unlessStalled<T>(job: ReadyJob, steps: Promise<T>): Promise<T | undefined> {
  try {
    return await limitAfterAbort(steps, job.signal);
  } catch (error) {
    if (!(error instanceof Stalled)) throw error;
    job.warn(`the export is complete, but the steps after it were not finished: ${await giveUpOn(job.folder, job)}`);
    return undefined;
  }
}
