// Decides who may read a bundle: only users who could read every one of its sources.
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { inFolder } from '../common/paths.js';
import { accessOf, withoutGroupRights, type Access } from '../storage/access/access.js';
import { ACL } from '../storage/access/attributes.js';
import type { Examined } from './examine.js';

const OWNER = 0o600;
const OWNER_AND_GROUP = 0o660;
const ALL = 0o666;

/** Returns the bundle's owner, mode and ACL. `base` is the folder that the members' names are relative to. */
export async function accessOfBundle(base: string, sources: Examined[]): Promise<Access> {
  const files = [];
  for (const { path, stats } of sources) files.push(await accessOf(path, stats));
  const first = files[0] as (typeof files)[number];
  const { gid } = first.owner;
  const acl = first.attributes?.values.get(ACL);
  const limits = [];
  for (const folder of datedFolders(sources)) limits.push(await limitOfFolder(inFolder(base, folder), gid));
  let mode = [...files.map((file) => file.mode), ...limits].reduce((all, one) => all & one, ALL);
  const hasOneAcl = files.every((file) => aclOf(file) === aclOf(first));
  const hasOneGroup = files.every(({ owner }) => owner.gid === gid);
  // The ACL may give access to users whom a private folder has kept out.
  const keepsAcl = hasOneAcl && hasOneGroup && limits.every((limit) => limit === ALL);
  if (!keepsAcl && (acl || !hasOneAcl)) mode &= OWNER;
  // If ACLs cannot be read, the group bits may be the mask of an ACL, and not the group's own rights.
  const areAclsKnown = files.every(({ attributes }) => attributes && !attributes.isAclUnknown);
  if (!hasOneGroup || !areAclsKnown) mode = withoutGroupRights(mode);
  // If the owners differ, the current user gets the bundle. That is safe, as this user has just read all the sources.
  const hasOneUser = files.every(({ owner }) => owner.uid === first.owner.uid);
  const uid = hasOneUser ? first.owner.uid : (process.getuid?.() ?? first.owner.uid);
  const attributes = first.attributes && { values: new Map(acl && keepsAcl ? [[ACL, acl]] : []) };
  return { owner: { uid, gid }, mode: mode | 0o400, attributes };
}

function datedFolders(sources: Examined[]): string[] {
  const folders = new Set<string>();
  for (const { member } of sources) {
    for (let folder = dirname(member); folder !== '.'; folder = dirname(folder)) folders.add(folder);
  }
  return [...folders];
}

/**
 * Returns the most permissive mode that a dated folder allows for the bundle. The bundle is stored outside the dated
 * folders, so its own mode must keep out the users that those folders kept out.
 */
async function limitOfFolder(path: string, gid: number): Promise<number> {
  const folder = await accessOf(path, await stat(path));
  if (aclOf(folder) !== undefined || folder.attributes?.isAclUnknown) return OWNER;
  if ((folder.mode & 0o011) === 0o011) return ALL;
  return folder.owner.gid === gid && folder.mode & 0o010 ? OWNER_AND_GROUP : OWNER;
}

function aclOf({ attributes }: Access): string | undefined {
  return attributes?.values.get(ACL)?.toString('hex');
}
