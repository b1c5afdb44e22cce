import { dirname, relative } from 'node:path';
import { cannot } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { makeFolders } from '../../storage/folders.js';
import { publishSymlink } from '../../storage/symlink.js';
import { entryAt, realPath } from '../../storage/target.js';
import type { Stored } from '../capture/captured.js';
import type { Job } from '../job/job.js';
import type { StageResult } from '../outcome.js';
import { linkPathOf, realPlace } from '../job/side-paths.js';

export async function updateLatestLink({ options }: Job, stored: Stored): Promise<StageResult> {
  if (options.latestLink === undefined) return {};
  const link = linkPathOf(options.latestLink);
  const failed = cannot(`point the link ${quote(link)} at the export`);
  const existing = await entryAt(link).catch(failed);
  if (existing && !existing.isSymbolicLink()) {
    return { warnings: [`${quote(link)} is not a symlink, so --latest-link has left it alone. Move it away`] };
  }
  if (options.mkdir) await makeFolders(dirname(link));
  await pointAt(link, stored.path).catch(failed);
  return {};
}

async function pointAt(link: string, path: string): Promise<void> {
  // The kernel follows a relative link from where its folder really is.
  const from = await realPath(dirname(link));
  const to = await realPlace(path);
  await publishSymlink(link, relative(from, to));
}
