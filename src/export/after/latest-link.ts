import { rename, symlink, unlink } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { cannot, ignore } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { makeFolders, syncFolder } from '../../storage/folders.js';
import { hiddenPath, sweep } from '../../storage/hidden.js';
import { entryAt, realPath } from '../../storage/target.js';
import type { Stored } from '../captured.js';
import type { Job } from '../job.js';
import type { StageResult } from '../outcome.js';
import { linkPathOf, realPlace } from '../side-paths.js';

export async function updateLatestLink({ options }: Job, stored: Stored): Promise<StageResult> {
  if (options.latestLink === undefined) return {};
  const link = linkPathOf(options.latestLink);
  const failed = cannot(`point the link ${quote(link)} at the export`);
  const existing = await entryAt(link).catch(failed);
  if (existing && !existing.isSymbolicLink()) {
    return { warnings: [`${quote(link)} is not a symlink, so --latest-link has left it alone. Move it away`] };
  }
  if (options.mkdir) await makeFolders(dirname(link));
  await replaceLink(link, stored.path).catch(failed);
  return {};
}

async function replaceLink(link: string, path: string): Promise<void> {
  const folder = dirname(link);
  // The kernel follows a relative link from where its folder really is.
  const target = relative(await realPath(folder), await realPlace(path));
  await sweep(folder);
  const hidden = hiddenPath(folder);
  await symlink(target, hidden);
  try {
    await rename(hidden, link);
  } catch (error) {
    await unlink(hidden).catch(ignore);
    throw error;
  }
  await syncFolder(folder);
}
