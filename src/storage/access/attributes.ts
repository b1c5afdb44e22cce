// Extended attributes. Linux keeps a file's ACL in one of them. Every call here is optional, and none fails a run.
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
/** The ACL that a folder hands down to new files. */
export const DEFAULT_ACL = 'system.posix_acl_default';

/** These vouch for the old content, and a write with `>` would drop or renew them too. */
const BOUND_TO_CONTENT = ['security.capability', 'security.ima', 'security.evm'];
/** The attribute, or its file, is not there or is not for us. */
const UNAVAILABLE = [...REFUSALS, 'ENODATA', 'ENOENT'];

// An ACL is a header, then entries of a 16-bit tag, 16 bits of permissions and a 32-bit id, all little-endian.
const ACL_HEADER_SIZE = 4;
const ACL_ENTRY_SIZE = 8;
const ACL_GROUP_OBJ = 0x04;

/** Those of a file's attributes that we can read. Undefined where the system calls are not bound. */
export async function readAttributes(path: string): Promise<Attributes | undefined> {
  const linux = linuxCalls();
  if (!linux) return undefined;
  const attributes: Attributes = { values: new Map() };
  // Without the list, the ACL can still be asked for by its name.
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
 * Gives a file these attributes, and tells whether the group bits of the mode that goes with them still mean what
 * they did. With an ACL they limit its entries; without one they are the rights of the file's group.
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
  // If the same question fails for a new file too, this file system has no ACLs, and the old file had none.
  const mayHaveLostAcl = isAclUnknown === true && !own?.isAclUnknown;
  return hasSameGroup && !mayHaveLostAcl;
}

/** The way without the system calls. Only GNU's cp can do it: with any other, the mode alone carries over. */
export async function copyAttributesFrom(model: string, path: string): Promise<void> {
  if (process.platform !== 'linux') return;
  await runUtility('cp', ['--attributes-only', '--preserve=mode,xattr', '--', model, path]);
}

async function setAttribute(fd: number, name: string, value: Buffer): Promise<boolean> {
  const linux = linuxCalls();
  return linux !== undefined && succeeds(linux.setAttribute(fd, name, value));
}

/** The rights of the old file's group must not pass to another group. */
function withoutOwningGroup(acl: Buffer): Buffer {
  const copy = Buffer.from(acl);
  for (let at = ACL_HEADER_SIZE; at < copy.length; at += ACL_ENTRY_SIZE) {
    if (copy.readUInt16LE(at) === ACL_GROUP_OBJ) copy.writeUInt16LE(0, at + 2);
  }
  return copy;
}
