// Extended attributes. Linux keeps a file's ACL in one of them.
import { errorCode } from '../../common/errors.js';
import { runUtility } from '../../process/programs.js';
import { linuxCalls } from '../../system/linux.js';
import { REFUSALS } from '../folders.js';

export type Attributes = Map<string, Buffer>;

export const ACL = 'system.posix_acl_access';
/** These vouch for the old content, and a write with `>` would drop or renew them too. */
const BOUND_TO_CONTENT = ['security.capability', 'security.ima', 'security.evm'];
/** The attribute, or its file, is not there or is not for us. */
const UNAVAILABLE = [...REFUSALS, 'ENODATA', 'ENOENT'];

// An ACL is a header, then entries of a 16-bit tag, 16 bits of permissions and a 32-bit id, all little-endian.
const ACL_HEADER_SIZE = 4;
const ACL_ENTRY_SIZE = 8;
const ACL_GROUP_OBJ = 0x04;

/** Those of a file's attributes that we may read. Undefined where the system calls are not bound. */
export function readAttributes(path: string): Attributes | undefined {
  const linux = linuxCalls();
  if (!linux) return undefined;
  const attributes: Attributes = new Map();
  const names = ifAvailable(() => linux.listAttributes(path)) ?? [];
  for (const name of names.filter((one) => !BOUND_TO_CONTENT.includes(one))) {
    const value = ifAvailable(() => linux.getAttribute(path, name));
    if (value) attributes.set(name, value);
  }
  return attributes;
}

/**
 * Gives a file these attributes, and tells whether the group bits of the mode that goes with them still mean what
 * they did. With an ACL they limit its entries; without one they are the rights of the file's group.
 */
export function writeAttributes(fd: number, attributes: Attributes, hasSameGroup: boolean): boolean {
  for (const [name, value] of attributes) if (name !== ACL) setAttribute(fd, name, value);
  // The ACL comes last, as it may take away our right to set the others.
  const acl = attributes.get(ACL);
  if (acl) return setAttribute(fd, ACL, hasSameGroup ? acl : withoutOwningGroup(acl));
  // The file may have inherited an ACL from its folder, which would let others in.
  ifAvailable(() => linuxCalls()?.removeAttribute(fd, ACL));
  return hasSameGroup;
}

/** The way without the system calls. Only GNU's cp can do it: with any other, the mode alone carries over. */
export async function copyAttributesFrom(model: string, path: string): Promise<void> {
  if (process.platform !== 'linux') return;
  await runUtility('cp', ['--attributes-only', '--preserve=mode,xattr', '--', model, path]);
}

function setAttribute(fd: number, name: string, value: Buffer): boolean {
  const done = ifAvailable(() => {
    linuxCalls()?.setAttribute(fd, name, value);
    return true;
  });
  return done ?? false;
}

/** The rights of the old file's group must not pass to another group. */
function withoutOwningGroup(acl: Buffer): Buffer {
  const copy = Buffer.from(acl);
  for (let at = ACL_HEADER_SIZE; at < copy.length; at += ACL_ENTRY_SIZE) {
    if (copy.readUInt16LE(at) === ACL_GROUP_OBJ) copy.writeUInt16LE(0, at + 2);
  }
  return copy;
}

function ifAvailable<T>(call: () => T): T | undefined {
  try {
    return call();
  } catch (error) {
    if (UNAVAILABLE.includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}
