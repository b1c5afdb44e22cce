// Reads and writes extended attributes. Linux keeps a file's ACL in one of them. A failure here never fails a run.
import { errorCode, ignore, succeeds } from '../../common/errors.js';
import { runUtility } from '../../process/programs.js';
import { linuxCalls } from '../../system/linux.js';
import { REFUSALS } from '../folders.js';

export interface Attributes {
  values: Map<string, Buffer>;
  /** True if reading the ACL has failed, so that the file may have one which is not in `values`. */
  isAclUnknown?: boolean;
}

export const ACL = 'system.posix_acl_access';
/** The ACL that new files inherit from their folder. */
export const DEFAULT_ACL = 'system.posix_acl_default';

/** These attributes are valid only for the old content. A write with `>` would also drop or renew them. */
const BOUND_TO_CONTENT = ['security.capability', 'security.ima', 'security.evm'];
/** The error codes which mean that the attribute or its file does not exist, or that we may not read it. */
const UNAVAILABLE = [...REFUSALS, 'ENODATA', 'ENOENT'];

// An ACL is a header, then entries of a 16-bit tag, 16 bits of permissions and a 32-bit id, all little-endian.
const ACL_HEADER_SIZE = 4;
const ACL_ENTRY_SIZE = 8;
const ACL_GROUP_OBJ = 0x04;

/** Returns the attributes of the file that we can read, or undefined if the Linux system calls are not available. */
export async function readAttributes(path: string): Promise<Attributes | undefined> {
  const linux = linuxCalls();
  if (!linux) return undefined;
  const attributes: Attributes = { values: new Map() };
  // If listing fails, the ACL can still be read by its name.
  const names = await linux.listAttributes(path).catch(() => [ACL]);
  for (const name of names.filter((one) => !BOUND_TO_CONTENT.includes(one))) {
    try {
      attributes.values.set(name, await linux.getAttribute(path, name));
    } catch (error) {
      if (name === ACL && !UNAVAILABLE.includes(errorCode(error) ?? '')) attributes.isAclUnknown = true;
    }
  }
  return attributes;
}

/**
 * Gives a file these attributes. Returns whether it is safe to apply the group bits of the original mode, that is,
 * whether they still mean the same. With an ACL, the group bits limit the ACL's entries. Without an ACL, they are the
 * permissions of the file's group.
 */
export async function writeAttributes(
  file: { fd: number; path: string },
  { values, isAclUnknown }: Attributes,
  hasSameGroup: boolean,
): Promise<boolean> {
  for (const [name, value] of values) if (name !== ACL) await setAttribute(file.fd, name, value);
  // The ACL comes last, as it may take away our right to set the others.
  const acl = values.get(ACL);
  if (acl) return setAttribute(file.fd, ACL, hasSameGroup ? acl : withoutOwningGroup(acl));
  // The file may have inherited an ACL from its folder, which would let others in.
  await linuxCalls()?.removeAttribute(file.fd, ACL).catch(ignore);
  const own = await readAttributes(file.path);
  if (own?.values.has(ACL)) return false;
  // If reading the ACL fails for the new file too, this file system has no ACLs, so the old file had none.
  const mayHaveLostAcl = isAclUnknown === true && !own?.isAclUnknown;
  return hasSameGroup && !mayHaveLostAcl;
}

/** Copies attributes without the system calls. Only GNU's cp can do that. With any other cp, only the mode is kept. */
export async function copyAttributesFrom(sourcePath: string, path: string): Promise<void> {
  if (process.platform !== 'linux') return;
  await runUtility('cp', ['--attributes-only', '--preserve=mode,xattr', '--', sourcePath, path]);
}

async function setAttribute(fd: number, name: string, value: Buffer): Promise<boolean> {
  const linux = linuxCalls();
  return linux !== undefined && succeeds(linux.setAttribute(fd, name, value));
}

/** Returns the ACL with no permissions for the file's own group, so that they do not pass to a different group. */
function withoutOwningGroup(acl: Buffer): Buffer {
  const copy = Buffer.from(acl);
  for (let at = ACL_HEADER_SIZE; at < copy.length; at += ACL_ENTRY_SIZE) {
    if (copy.readUInt16LE(at) === ACL_GROUP_OBJ) copy.writeUInt16LE(0, at + 2);
  }
  return copy;
}
