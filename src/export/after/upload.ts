// Runs the --upload commands. If an upload fails, the run fails and retention deletes nothing.
import { dirname } from 'node:path';
import { ArcteeError, firstCause } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { BRIEF_LIMIT, tolerateStall, withinLimit } from '../../common/stall.js';
import { quote } from '../../common/text.js';
import type { MovedExport } from '../../history/report.js';
import type { Command } from '../../process/command.js';
import { labelOf, runHelper, withPath } from '../../process/helper.js';
import { whileAnswering } from '../../storage/stall.js';
import { entryAt } from '../../storage/target.js';
import { withRetries } from '../job/backoff.js';
import type { ReadyJob } from '../job/prepare.js';
import { isStream } from '../job/previous-report.js';
import type { Stored } from '../publish/stored.js';

export interface Uploaded {
  /** The error of the upload that failed. */
  error?: ArcteeError;
  /** The time at which all uploads had succeeded, in ISO 8601. Undefined if one failed, or if the job has none. */
  uploadedAt?: string;
  /** Set if an upload has moved or deleted the export. */
  moved?: MovedExport;
}

/** Whether the export's file still exists after the uploads. */
type FileState = 'there' | 'gone' | 'unknown';

interface UploadFailure {
  cause: ArcteeError;
  /** The position of the failed upload, counted from 1. */
  number: number;
}

/** Runs the uploads in order. It stops at the first failure, because a later upload may delete the export. */
export async function uploadExport(job: ReadyJob, { path, size, ms }: Stored): Promise<Uploaded> {
  if (job.upload.length === 0) return {};
  const failure = await runUploads(job, path);
  const fileState = await checkFileState(job, path);
  const error = failure && uploadError(job, failure, path, fileState);
  const uploadedAt = error ? undefined : new Date().toISOString();
  if (fileState !== 'gone') return { error, uploadedAt };
  await warnOfMissingReport(job);
  return { error, uploadedAt, moved: { path, writtenAt: new Date(ms).toISOString(), size } };
}

async function runUploads(job: ReadyJob, path: string): Promise<UploadFailure | undefined> {
  for (const [index, command] of job.upload.entries()) {
    const label = labelOf('--upload', index, job.upload);
    try {
      await withRetries(job, () => tryUpload(job, withPath(command, path), label));
    } catch (cause) {
      return { cause: firstCause(cause, job.signal), number: index + 1 };
    }
  }
  return undefined;
}

async function tryUpload({ stderr, timeout, signal }: ReadyJob, command: Command, label: string): Promise<void> {
  try {
    await runHelper(command, { stdout: 'stderr', stderr, timeout, signal });
  } catch (cause) {
    const { kind, message, hint } = firstCause(cause);
    throw new ArcteeError(kind, `${label}: ${message}`, { hint });
  }
}

async function checkFileState({ signal }: ReadyJob, path: string): Promise<FileState> {
  try {
    const entry = await whileAnswering(entryAt(path), dirname(path), signal);
    return entry ? 'there' : 'gone';
  } catch {
    return 'unknown';
  }
}

function uploadError(job: ReadyJob, { cause, number }: UploadFailure, path: string, fileState: FileState): ArcteeError {
  const { kind, message, hint, signal } = cause;
  const count = job.upload.length;
  const parts = [kind === 'interrupted' && count > 1 ? `--upload ${number} of ${count}: ${message}` : message];
  if (number < count) parts.push('the uploads after it were not run');
  const state = {
    there: 'is complete, but not uploaded',
    gone: 'has been moved or deleted by an upload',
    unknown: 'was written, but cannot be reached now',
  };
  parts.push(`${quote(path)} ${state[fileState]}, and nothing ${fileState === 'gone' ? 'else ' : ''}was deleted`);
  return kind === 'interrupted'
    ? new ArcteeError(kind, parts.join('; '), { signal })
    : new ArcteeError('upload', parts.join('; '), { hint });
}

async function warnOfMissingReport({ report, maxShrink, every, warn }: ReadyJob): Promise<void> {
  const options = [maxShrink !== undefined && '--max-shrink', every !== undefined && '--every'].filter(Boolean);
  if (options.length === 0) return;
  const cannotBeReadBack =
    report === undefined || (await withinLimit(isStream(expandHome(report)), BRIEF_LIMIT).catch(tolerateStall));
  if (!cannotBeReadBack) return;
  warn(
    `an upload has moved the export away, so ${options.join(' and ')} will not find it. Add --report FILE, which remembers it`,
  );
}
