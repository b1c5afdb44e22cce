import { tmpdir } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { ArcteeError, ignore, systemError } from '../../common/errors.js';
import { inFolder } from '../../common/paths.js';
import { quote } from '../../common/text.js';
import type { StagedFile } from '../../storage/staged-file.js';
import { expandTemplate } from '../../template/expand.js';
import { parseTemplate } from '../../template/parse.js';
import type { ReadyJob } from '../job/prepare.js';
import { failure, type Failure } from '../outcome.js';

/** Saves complete output under another name if it could not be published. The command may not be repeatable. */
export async function rescue(job: ReadyJob, file: StagedFile, cause: unknown): Promise<Failure> {
  const { kind, message, hint } = systemError('publish the export', cause);
  // The system's temporary folder is the last resort, in case the export's own folder has disappeared.
  for (const folder of new Set([job.template.folder, job.folder, tmpdir()])) {
    const rescuedPath = await keepIn(folder, file);
    if (rescuedPath === undefined) continue;
    const error = new ArcteeError(kind, `${message}; the complete output is kept as ${quote(rescuedPath)}`, {
      hint: 'Fix the cause and move that file into place. arctee never deletes it.',
      cause,
    });
    return { ...failure(error), rescuedPath };
  }
  const lost = `${message}; the output could not be kept under another name either`;
  return failure(new ArcteeError(kind, lost, { hint, cause }));
}

async function keepIn(folder: string, file: StagedFile): Promise<string | undefined> {
  // Make the file private. The export may have been meant for a private dated folder, and this file is outside it.
  await file.handle.chmod(0o600).catch(ignore);
  for (;;) {
    const name = expandTemplate(parseTemplate('.arctee-rescue-<utcnow>-<pid>'), Date.now());
    const path = inFolder(folder, name);
    const named = await file.publish(path, { replace: false }).catch(ignore);
    if (file.state === 'published') return path;
    if (named === undefined) return undefined;
    await sleep(1000); // Another export in this process has taken the name.
  }
}
