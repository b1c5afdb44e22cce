import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ArcteeError, firstCause, ignore } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { MINUTE } from '../../common/time.js';
import { monotonicNow } from '../../common/timers.js';
import { accessOf, accessOfNewFile } from '../../storage/access/access.js';
import { makeFolders } from '../../storage/folders.js';
import { withFolderInUse } from '../../storage/hidden.js';
import type { StagedFile } from '../../storage/staged-file.js';
import { dropChecksum } from '../../storage/stale-checksum.js';
import { entryAt, resolveTarget, type Target } from '../../storage/target.js';
import { expandTemplate } from '../../template/expand.js';
import type { Captured } from '../capture/captured.js';
import { nameTaken } from '../job/destination.js';
import type { ReadyJob } from '../job/prepare.js';
import { failure, type Failure } from '../outcome.js';
import { rescue } from './rescue.js';
import type { Stored } from './stored.js';

const COLLISION_WAIT = MINUTE;

/** Gives the output its final name, and flushes it to disk. If it cannot get that name, the output is rescued. */
export async function publishExport(job: ReadyJob, captured: Captured): Promise<Stored | Failure> {
  const { template, signal } = job;
  const deadline = monotonicNow() + COLLISION_WAIT;
  for (;;) {
    const path = expandTemplate(template, Date.now());
    const isLastChance = !template.stamped || monotonicNow() > deadline;
    const isWorthTrying = isLastChance || !(await entryAt(path).catch(ignore));
    if (isWorthTrying) {
      const file = await captured.fileFor(job, path);
      try {
        const isNamed = await publishAs(job, file, path);
        if (isNamed)
          return { status: 'written', path, size: file.size, ms: Date.now(), file, isEmpty: captured.isEmpty };
        if (isLastChance) throw template.stamped ? allTaken(path) : nameTaken(path);
      } catch (cause) {
        return handlePublishError(job, file, path, cause);
      }
    }
    // The name is taken, so wait for the next second. Adding a suffix would break the programs that parse these names.
    await sleep(1001 - (Date.now() % 1000), undefined, { signal });
  }
}

/**
 * Returns the failure for an error during publishing. It rescues the file, unless the file is published or lost, or the
 * run was interrupted. The error for a published or rescued file says where the data is, so a signal must not replace
 * that error.
 */
async function handlePublishError(job: ReadyJob, file: StagedFile, path: string, cause: unknown): Promise<Failure> {
  const { signal } = job;
  if (file.state === 'published') {
    const error = firstCause(cause);
    const message = `${error.message}; ${quote(path)} is complete, but may not survive a power cut`;
    return { ...failure(new ArcteeError(error.kind, message, error)), path, bytesOut: file.size };
  }
  if (file.state === 'lost' || signal?.aborted) return failure(firstCause(cause, signal));
  return rescue(job, file, cause);
}

async function publishAs(job: ReadyJob, file: StagedFile, path: string): Promise<boolean> {
  const { template, folder, noClobber, mode, signal } = job;
  const replace = !template.stamped && !noClobber;
  await makeFolders(dirname(path), template.folder);
  const { path: target, existing }: Target = replace ? await resolveTarget(path) : { path };
  const beforeNaming = async (): Promise<void> => {
    signal?.throwIfAborted();
    for (const name of new Set([path, target])) await dropChecksum(name, replace);
  };
  const publish = async (): Promise<boolean> => {
    const access = await (existing ? accessOf(target, existing) : accessOfNewFile(dirname(target)));
    return file.publish(target, { replace, access, mode, beforeNaming });
  };
  return dirname(target) === folder ? publish() : withFolderInUse(dirname(target), publish);
}

function allTaken(path: string): ArcteeError {
  return new ArcteeError('system', `found no free file name for a minute; the last one tried was ${quote(path)}`, {
    hint: 'Check the clock. If so many runs are meant, add <pid> or <uuid4> to the path.',
  });
}
