import { stat } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { cannot, ignore } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { makeFolders } from '../../storage/folders.js';
import { publishSymlink } from '../../storage/symlink.js';
import { entryAt, realPath } from '../../storage/target.js';
import { expandTemplate } from '../../template/expand.js';
import type { Job } from '../job/job.js';
import { realPlace } from '../job/side-paths.js';
import type { Stored } from '../publish/stored.js';

export async function updateLatestLink({ latestLink, mkdir, warn }: Job, stored: Stored): Promise<void> {
  if (!latestLink) return;
  const link = expandTemplate(latestLink, Date.now());
  const failed = cannot(`point the link ${quote(link)} at the export`);
  const existing = await entryAt(link).catch(failed);
  if (existing && !existing.isSymbolicLink()) {
    return warn(`${quote(link)} is not a symlink, so --latest-link has left it alone. Move it away`);
  }
  const target = existing && (await stat(link).catch(ignore));
  if (target?.isDirectory()) {
    return warn(
      `${quote(link)} is a symlink to a folder, so --latest-link has left it alone. Give --latest-link another name`,
    );
  }
  if (mkdir) await makeFolders(dirname(link));
  await pointAt(link, stored.path).catch(failed);
}

async function pointAt(link: string, path: string): Promise<void> {
  // The kernel resolves a relative link from the real path of the link's folder.
  const from = await realPath(dirname(link));
  const to = await realPlace(path);
  await publishSymlink(link, relative(from, to));
}
