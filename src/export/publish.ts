import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { ArcteeError, ignore } from '../common/errors.js';
import { quote } from '../common/text.js';
import { accessOf, accessOfNewFile } from '../storage/access.js';
import { makeFolders } from '../storage/folders.js';
import { sweep } from '../storage/hidden.js';
import type { StagedFile } from '../storage/staged-file.js';
import { dropChecksum } from '../storage/stale-checksum.js';
import { entryAt, resolveTarget, type Target } from '../storage/target.js';
import { expandTemplate } from '../template/expand.js';
import { nameTaken } from './destination.js';
import type { Job } from './job.js';
import { packAs } from './pack.js';
import { rescue } from './rescue.js';
import type { Captured } from './try.js';

const COLLISION_WAIT = 60_000;

/** Gives the output its name, durably, and returns that. Output that cannot get one is rescued. */
export async function publishExport(job: Job, captured: Captured): Promise<string> {
  const { template, options, outcome } = job;
  for (const deadline = performance.now() + COLLISION_WAIT; ;) {
    const path = expandTemplate(template, Date.now());
    const lastChance = !template.stamped || performance.now() > deadline;
    if (lastChance || !(await entryAt(path).catch(ignore))) {
      const file = captured.needsPacking ? await packAs(job, captured, path) : captured.file;
      try {
        if (await publishAs(job, file, path)) return path;
        if (lastChance) throw template.stamped ? allTaken(path) : nameTaken(path);
      } catch (error) {
        if (file.state !== 'staged' || options.signal?.aborted) throw error;
        throw await rescue(job, file, error);
      } finally {
        if (file.state === 'published' && outcome.rescuedPath === null)
          Object.assign(outcome, { path, bytesOut: file.size });
      }
    }
    // No suffix tells two exports apart, as readers parse these names: the later one takes the next second.
    await sleep(1001 - (Date.now() % 1000), undefined, { signal: options.signal });
  }
}

async function publishAs({ template, options, folder }: Job, file: StagedFile, path: string): Promise<boolean> {
  const replace = !template.stamped && !options.noClobber;
  await makeFolders(dirname(path), template.folder);
  const { path: target, existing }: Target = replace ? await resolveTarget(path) : { path };
  if (dirname(target) !== folder) await sweep(dirname(target));
  const access = existing ? accessOf(target, existing) : await accessOfNewFile(dirname(target));
  return file.publish(target, {
    replace,
    access,
    mode: options.mode,
    async beforeNaming() {
      options.signal?.throwIfAborted();
      for (const name of new Set([path, target])) await dropChecksum(name, replace);
    },
  });
}

function allTaken(path: string): ArcteeError {
  return new ArcteeError('system', `every name for a minute was taken, the last being ${quote(path)}`, {
    hint: 'Check the clock. If so many runs are meant, add <pid> or <uuid4> to the path.',
  });
}
