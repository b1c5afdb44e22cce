// Writes and publishes a bundle, as safely as an export. It never replaces an existing file.
import { chmod, chown, stat } from 'node:fs/promises';
import { BUNDLE_FOLDER } from '../bundles/names.js';
import type { Bytes } from '../common/bytes.js';
import { ArcteeError, ignore } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import type { Access } from '../storage/access/access.js';
import { makeFolders } from '../storage/folders.js';
import { withFolderInUse } from '../storage/hidden.js';
import { scratchFolderFor } from '../storage/scratch.js';
import { StagedFile } from '../storage/staged-file.js';
import { entryAt } from '../storage/target.js';

/** Publishes the bundle under the first free path in `paths`, and returns that path. All are in `base`/compacted. */
export async function publishBundle(base: string, paths: string[], bytes: Bytes, access: Access): Promise<string> {
  const folder = inFolder(base, BUNDLE_FOLDER);
  // The folder is created only once the bundle is known to be worth keeping. If the folder exists, it may be on another
  // disk than `base`, so the temporary file must be in it.
  const near = (await stat(folder).catch(ignore))?.isDirectory() ? folder : base;
  return withFolderInUse(near, async () => {
    const staged = await StagedFile.create(near, await scratchFolderFor(near));
    try {
      await staged.write(bytes);
      await makeBundleFolder(folder, base);
      for (const path of paths) if (await staged.publish(path, { replace: false, access })) return path;
      throw allTaken(paths);
    } finally {
      await staged.discard();
    }
  });
}

/** Returns the path that `publishBundle` would use. */
export async function freePath(paths: string[]): Promise<string> {
  for (const path of paths) if (!(await entryAt(path))) return path;
  throw allTaken(paths);
}

function allTaken(paths: string[]): ArcteeError {
  return new ArcteeError('exists', `${quote(paths.at(-1) ?? '')} exists`, {
    hint: 'compact never replaces a file. Move that one away, and run it again.',
  });
}

/**
 * Creates the folder with the owner and mode of `base`. Users who can list the exports must be able to list the
 * bundles, even if root has made the bundles with a strict umask.
 */
async function makeBundleFolder(folder: string, base: string): Promise<void> {
  const made = await makeFolders(folder, base);
  if (made.length > 0) await copyFolderAccess(base, folder).catch(ignore);
}

async function copyFolderAccess(base: string, folder: string): Promise<void> {
  const { uid, gid, mode } = await stat(base);
  const own = await stat(folder);
  if (own.uid !== uid || own.gid !== gid) await chown(folder, uid, gid).catch(ignore);
  // If the group could not be set, copying the mode would give the group's rights to another group.
  if ((await stat(folder)).gid === gid) await chmod(folder, (mode & 0o7777) | 0o700);
}
