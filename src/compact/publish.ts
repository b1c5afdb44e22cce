// Writes a bundle and gives it its name, as safely as an export and never over another.
import { chmod, chown, stat } from 'node:fs/promises';
import { BUNDLE_FOLDER } from '../bundles/names.js';
import type { Bytes } from '../common/bytes.js';
import { ArcteeError, ignore } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import type { Access } from '../storage/access/access.js';
import { makeFolders } from '../storage/folders.js';
import { workIn } from '../storage/hidden.js';
import { scratchFolderFor } from '../storage/scratch.js';
import { StagedFile } from '../storage/staged-file.js';
import { entryAt } from '../storage/target.js';

/** It takes the first of `paths` that is free, and returns that. They lie in the folder of bundles in `base`. */
export async function publishBundle(base: string, paths: string[], bytes: Bytes, access: Access): Promise<string> {
  const folder = inFolder(base, BUNDLE_FOLDER);
  // The folder is made only for a bundle that is worth keeping. One that exists may be on another disk.
  const near = (await stat(folder).catch(ignore))?.isDirectory() ? folder : base;
  return workIn(near, async () => {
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

/** The path that `publishBundle` would take. */
export async function freePath(paths: string[]): Promise<string> {
  for (const path of paths) if (!(await entryAt(path))) return path;
  throw allTaken(paths);
}

function allTaken(paths: string[]): ArcteeError {
  return new ArcteeError('exists', `${quote(paths.at(-1) ?? '')} exists`, {
    hint: 'compact never replaces a file. Move that one away, and run it again.',
  });
}

/** Whoever can list the exports must be able to list the bundles, even if root with a strict umask has made them. */
async function makeBundleFolder(folder: string, base: string): Promise<void> {
  const made = await makeFolders(folder, base);
  if (made.length > 0) await copyFolderAccess(base, folder).catch(ignore);
}

async function copyFolderAccess(base: string, folder: string): Promise<void> {
  const { uid, gid, mode } = await stat(base);
  const own = await stat(folder);
  if (own.uid !== uid || own.gid !== gid) await chown(folder, uid, gid).catch(ignore);
  // The group's rights must not pass to another group.
  if ((await stat(folder)).gid === gid) await chmod(folder, (mode & 0o7777) | 0o700);
}
