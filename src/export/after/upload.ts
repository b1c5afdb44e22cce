// --upload: a step of the job, whose failure fails the run and holds retention back.
import { ArcteeError, firstCause } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import type { Command } from '../../process/command.js';
import { runHelper, withPath } from '../../process/helper.js';
import { withRetries } from '../job/backoff.js';
import type { ReadyJob } from '../job/prepare.js';

/** Runs each upload in turn. Returns the error of the first that fails. */
export async function uploadExport(job: ReadyJob, path: string): Promise<ArcteeError | undefined> {
  try {
    for (const command of job.upload) await withRetries(job, () => tryUpload(job, withPath(command, path)));
    return undefined;
  } catch (cause) {
    const { kind, message, hint, signal } = firstCause(cause, job.signal);
    const state = `${message}; ${quote(path)} is whole, but not uploaded, and nothing was deleted`;
    return kind === 'interrupted'
      ? new ArcteeError(kind, state, { signal })
      : new ArcteeError('upload', state, { hint });
  }
}

async function tryUpload({ stderr, timeout, signal }: ReadyJob, command: Command): Promise<void> {
  try {
    await runHelper(command, { stdout: 'stderr', stderr, timeout, signal });
  } catch (cause) {
    const { kind, message, hint } = firstCause(cause);
    throw new ArcteeError(kind, `--upload: ${message}`, { hint });
  }
}
