// A file's "access" says who may use it: its owner, group, mode and extended attributes, which include the ACL.
// Many mounts cannot set these, and may fail with any errno. The file then stays as private as it was created.
import { constants, type Stats } from 'node:fs';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { ignore } from '../../common/errors.js';
import { hiddenPath } from '../hidden.js';
import { copyAttributesFrom, DEFAULT_ACL, readAttributes, writeAttributes, type Attributes } from './attributes.js';

export interface FileOwner {
  uid: number;
  gid: number;
}

export interface Access {
  /** If undefined, the file keeps the owner and the group that it was created with. */
  owner?: FileOwner;
  mode: number;
  /** Undefined if the Linux system calls are not available. */
  attributes?: Attributes;
  /** An existing file that has this access. Without the system calls, `cp` copies the attributes from it. */
  sourcePath?: string;
}

const PERMISSIONS = 0o777;
/** What a shell's `>` asks for, before the umask. */
const NEW_FILE_MODE = 0o666;
const PRIVATE_MODE = 0o600;

export async function accessOf(path: string, { uid, gid, mode }: Stats): Promise<Access & { owner: FileOwner }> {
  return { owner: { uid, gid }, mode: mode & 0o7777, attributes: await readAttributes(path), sourcePath: path };
}

/** Returns the access that a shell's `>` would give a new file in `folder`. */
export async function accessOfNewFile(folder: string): Promise<Access> {
  const probed = await probeAccess(folder).catch(ignore);
  if (probed) return probed;
  // A default ACL takes the place of the umask, and may allow less.
  const folderAttributes = await readAttributes(folder);
  const hasDefaultAcl = folderAttributes?.values.has(DEFAULT_ACL) === true;
  return { mode: hasDefaultAcl ? PRIVATE_MODE : NEW_FILE_MODE & ~process.umask() };
}

/**
 * Creates an empty file and returns its access. That is the way to account for the umask, a default ACL, a setgid bit
 * and the mount options together.
 */
async function probeAccess(folder: string): Promise<Access> {
  const path = hiddenPath(folder);
  let probe: FileHandle | undefined;
  try {
    // Open for reading only, so that a program that watches the folder gets no event about a written file.
    probe = await open(path, constants.O_RDONLY | constants.O_CREAT | constants.O_EXCL, NEW_FILE_MODE);
    const access = await accessOf(path, await probe.stat());
    return { ...access, sourcePath: undefined };
  } finally {
    await probe?.close().catch(ignore);
    await unlink(path).catch(ignore);
  }
}

/**
 * Sets the file's access. If a part cannot be set, the file gets fewer permissions, never more. `chosenMode` is a mode
 * that the user asked for, and is applied unchanged.
 */
export async function giveAccess(file: FileHandle, path: string, access: Access, chosenMode?: number): Promise<void> {
  const { owner, attributes, sourcePath } = access;
  // The owner comes first, since a chown clears the setuid bit.
  const got = owner && (await giveOwner(file, owner).catch(ignore));
  const hasGroup = got?.gid === owner?.gid;
  const hasOwner = hasGroup && got?.uid === owner?.uid;
  let mode = hasOwner ? access.mode : access.mode & PERMISSIONS;
  let groupBitsAreSafe = hasGroup;
  if (attributes) groupBitsAreSafe = await writeAttributes({ fd: file.fd, path }, attributes, hasGroup);
  else if (sourcePath !== undefined) await copyAttributesFrom(sourcePath, path);
  if (!groupBitsAreSafe) mode = withoutGroupRights(mode);
  await file.chmod(chosenMode ?? mode).catch(ignore);
}

/**
 * Sets the owner and group, and returns those that the file has afterwards. It skips any chown that is not needed,
 * because a systemd sandbox may kill a process for that call.
 */
async function giveOwner(file: FileHandle, wanted: FileOwner): Promise<FileOwner> {
  const before = await file.stat();
  if (before.uid === wanted.uid && before.gid === wanted.gid) return before;
  // Set the group separately: a user who may not change a file's owner may still belong to the wanted group.
  if (before.gid !== wanted.gid) await file.chown(-1, wanted.gid).catch(ignore);
  if (before.uid !== wanted.uid) await file.chown(wanted.uid, -1).catch(ignore);
  return file.stat();
}

/** Returns the mode in which the group and the others have only the permissions that both of them had. */
export function withoutGroupRights(mode: number): number {
  const shared = (mode >> 3) & mode & 0o7;
  return (mode & 0o7700) | (shared << 3) | shared;
}
