// Who may use a file: its owner, group, mode and extended attributes, of which the ACL is one.
// Many mounts cannot set these, and say so with any errno. The file then stays as private as it was made.
import { constants, type Stats } from 'node:fs';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { ignore } from '../../common/errors.js';
import { hiddenPath } from '../hidden.js';
import { copyAttributesFrom, DEFAULT_ACL, readAttributes, writeAttributes, type Attributes } from './attributes.js';

export interface Owner {
  uid: number;
  gid: number;
}

export interface Access {
  /** Without one, the file keeps the owner and the group that it was made with. */
  owner?: Owner;
  mode: number;
  /** Undefined where the system calls for them are not bound. */
  attributes?: Attributes;
  /** The file that has this access, if it lasts. */
  model?: string;
}

const PERMISSIONS = 0o777;
/** What a shell's `>` asks for, before the umask. */
const NEW_FILE_MODE = 0o666;
const PRIVATE_MODE = 0o600;

export async function accessOf(path: string, { uid, gid, mode }: Stats): Promise<Access & { owner: Owner }> {
  return { owner: { uid, gid }, mode: mode & 0o7777, attributes: await readAttributes(path), model: path };
}

/** The access that a shell's `>` would give a new file in `folder`. */
export async function accessOfNewFile(folder: string): Promise<Access> {
  const probed = await probeAccess(folder).catch(ignore);
  if (probed) return probed;
  // A default ACL takes the place of the umask, and may allow less.
  const folderAttributes = await readAttributes(folder);
  const hasDefaultAcl = folderAttributes?.values.has(DEFAULT_ACL) === true;
  return { mode: hasDefaultAcl ? PRIVATE_MODE : NEW_FILE_MODE & ~process.umask() };
}

/** The umask, a default ACL, a setgid bit and mount options all have a say, so this makes an empty file and looks at it. */
async function probeAccess(folder: string): Promise<Access> {
  const path = hiddenPath(folder);
  let probe: FileHandle | undefined;
  try {
    // Opened for reading only, so that a watcher of the folder hears of no written file.
    probe = await open(path, constants.O_RDONLY | constants.O_CREAT | constants.O_EXCL, NEW_FILE_MODE);
    const access = await accessOf(path, await probe.stat());
    return { ...access, model: undefined };
  } finally {
    await probe?.close().catch(ignore);
    await unlink(path).catch(ignore);
  }
}

/** Gives a file that access, or less where that fails. A `chosenMode` is the user's, and stands as it is. */
export async function giveAccess(file: FileHandle, path: string, access: Access, chosenMode?: number): Promise<void> {
  const { owner, attributes, model } = access;
  // The owner comes first, since a chown clears the setuid bit.
  const got = owner && (await giveOwner(file, owner).catch(ignore));
  const hasGroup = got?.gid === owner?.gid;
  const hasOwner = hasGroup && got?.uid === owner?.uid;
  let mode = hasOwner ? access.mode : access.mode & PERMISSIONS;
  let groupBitsAreSafe = hasGroup;
  if (attributes) groupBitsAreSafe = await writeAttributes({ fd: file.fd, path }, attributes, hasGroup);
  else if (model !== undefined) await copyAttributesFrom(model, path);
  if (!groupBitsAreSafe) mode = withoutGroupRights(mode);
  await file.chmod(chosenMode ?? mode).catch(ignore);
}

/** Returns the owner that the file has afterwards. It makes no needless chown: a systemd sandbox kills for one. */
async function giveOwner(file: FileHandle, wanted: Owner): Promise<Owner> {
  const before = await file.stat();
  if (before.uid === wanted.uid && before.gid === wanted.gid) return before;
  // The group is set by itself: a user who may not give a file away may still belong to its group.
  if (before.gid !== wanted.gid) await file.chown(-1, wanted.gid).catch(ignore);
  if (before.uid !== wanted.uid) await file.chown(wanted.uid, -1).catch(ignore);
  return file.stat();
}

/** Leaves the group and all others only the rights that both had. */
export function withoutGroupRights(mode: number): number {
  const shared = (mode >> 3) & mode & 0o7;
  return (mode & 0o7700) | (shared << 3) | shared;
}
