// Writes a bundle and gives it its name, as safely as an export and never over another.
import { chmod, chown, stat } from 'node:fs/promises';
import { BUNDLE_FOLDER, bundlePath, type Bundle } from '../bundles/names.js';
import type { Bytes } from '../common/bytes.js';
import { ignore } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import type { Access } from '../storage/access/access.js';
import { makeFolders } from '../storage/folders.js';
import { workIn } from '../storage/hidden.js';
import { scratchFolderFor } from '../storage/scratch.js';
import { StagedFile } from '../storage/staged-file.js';
import { entryAt } from '../storage/target.js';

export type Place = Omit<Bundle, 'path'>;

/** Returns its path. */
export async function publishBundle(place: Place, bytes: Bytes, access: Access): Promise<string> {
  const folder = inFolder(place.base, BUNDLE_FOLDER);
  // The folder is made only for a bundle that is worth keeping. One that exists may be on another disk.
  const near = (await stat(folder).catch(ignore))?.isDirectory() ? folder : place.base;
  return workIn(near, async () => {
    const staged = await StagedFile.create(near, await scratchFolderFor(near));
    try {
      await staged.write(bytes);
      await makeBundleFolder(folder, place.base);
      for (;;) {
        const path = await freePath(place);
        if (await staged.publish(path, { replace: false, access })) return path;
      }
    } finally {
      await staged.discard();
    }
  });
}

export async function freePath(place: Place): Promise<string> {
  for (let number = 1; ; number++) {
    const path = bundlePath(place, number);
    if (!(await entryAt(path))) return path;
  }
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
