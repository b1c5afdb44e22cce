// Who may use a file: its owner, group, mode and extended attributes, of which the ACL is one.
import { constants, type Stats } from 'node:fs';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { ignore, tolerate } from '../../common/errors.js';
import { copyAttributesFrom, readAttributes, writeAttributes, type Attributes } from './attributes.js';
import { REFUSALS } from '../folders.js';
import { hiddenPath } from '../hidden.js';

export interface Access {
  uid: number;
  gid: number;
  mode: number;
  /** Undefined where the system calls for them are not bound. */
  attributes?: Attributes;
  /** The file that has this access, if it lasts. */
  model?: string;
}

const PERMISSIONS = 0o777;

export function accessOf(path: string, { uid, gid, mode }: Stats): Access {
  return { uid, gid, mode: mode & 0o7777, attributes: readAttributes(path), model: path };
}

/**
 * The access that a shell's `>` would give a new file in `folder`. The umask, a default ACL, a setgid bit and
 * mount options all have a say, so this makes an empty file and looks at it.
 */
export async function accessOfNewFile(folder: string): Promise<Access> {
  const path = hiddenPath(folder);
  // Opened for reading only, so that a watcher of the folder hears of no written file.
  const probe = await open(path, constants.O_RDONLY | constants.O_CREAT | constants.O_EXCL, 0o666);
  try {
    return { ...accessOf(path, await probe.stat()), model: undefined };
  } finally {
    await probe.close().catch(ignore);
    await unlink(path).catch(ignore);
  }
}

/** Gives a file that access, or less where that is refused. A `chosenMode` is the user's, and stands as it is. */
export async function giveAccess(file: FileHandle, path: string, access: Access, chosenMode?: number): Promise<void> {
  // The owner comes first, since a chown clears the setuid bit.
  const { uid, gid } = await giveOwner(file, access);
  const hasGroup = gid === access.gid;
  let mode = uid === access.uid && hasGroup ? access.mode : access.mode & PERMISSIONS;
  let groupBitsAreSafe = hasGroup;
  if (access.attributes) groupBitsAreSafe = writeAttributes(file.fd, access.attributes, hasGroup);
  else if (access.model !== undefined) await copyAttributesFrom(access.model, path);
  if (!groupBitsAreSafe) mode = withoutGroupRights(mode);
  await file.chmod(chosenMode ?? mode).catch(tolerate(...REFUSALS));
}

/** Returns the owner that the file has afterwards. It makes no needless chown: a systemd sandbox kills for one. */
async function giveOwner(file: FileHandle, wanted: Access): Promise<Stats> {
  const before = await file.stat();
  if (before.uid === wanted.uid && before.gid === wanted.gid) return before;
  // The group is set by itself: a user who may not give a file away may still belong to its group.
  if (before.gid !== wanted.gid) await file.chown(-1, wanted.gid).catch(tolerate(...REFUSALS));
  if (before.uid !== wanted.uid) await file.chown(wanted.uid, -1).catch(tolerate(...REFUSALS));
  return file.stat();
}

/** Leaves the group and all others only the rights that both had. */
export function withoutGroupRights(mode: number): number {
  const shared = (mode >> 3) & mode & 0o7;
  return (mode & 0o7700) | (shared << 3) | shared;
}
