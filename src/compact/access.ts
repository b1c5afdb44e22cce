// Who may read a bundle: nobody who could not read every one of its sources.
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { inFolder } from '../common/paths.js';
import { accessOf, withoutGroupRights, type Access } from '../storage/access/access.js';
import { ACL } from '../storage/access/attributes.js';
import type { Examined } from './examine.js';

const OWNER = 0o600;
const OWNER_AND_GROUP = 0o660;
const ALL = 0o666;

/** `base` is the folder that the members' names start from. */
export function accessOfBundle(base: string, sources: Examined[]): Access {
  const files = sources.map(({ path, stats }) => accessOf(path, stats));
  const first = files[0] as Access;
  const acl = first.attributes?.get(ACL);
  const limits = datedFolders(sources).map((folder) => limitOfFolder(inFolder(base, folder), first.gid));
  let mode = [...files.map((file) => file.mode), ...limits].reduce((all, one) => all & one, ALL);

  const hasOneAcl = files.every((file) => aclOf(file) === aclOf(first));
  const hasOneGroup = files.every(({ gid }) => gid === first.gid);
  // An ACL names people whom a closed folder would have kept out.
  const keepsAcl = hasOneAcl && hasOneGroup && limits.every((limit) => limit === ALL);
  if (!keepsAcl && (acl || !hasOneAcl)) mode &= OWNER;
  // Where ACLs cannot be read, the group's bits may be the limit of one, and not the group's own rights.
  if (!hasOneGroup || !first.attributes) mode = withoutGroupRights(mode);

  // Whoever runs this has just read them all.
  const uid = files.every((file) => file.uid === first.uid) ? first.uid : (process.getuid?.() ?? first.uid);
  const attributes = first.attributes && new Map(acl && keepsAcl ? [[ACL, acl]] : []);
  return { uid, gid: first.gid, mode: mode | 0o400, attributes };
}

function datedFolders(sources: Examined[]): string[] {
  const folders = new Set<string>();
  for (const { member } of sources) {
    for (let folder = dirname(member); folder !== '.'; folder = dirname(folder)) folders.add(folder);
  }
  return [...folders];
}

/** The bundle lies outside the dated folders, so it must itself keep out whomever they did. */
function limitOfFolder(path: string, gid: number): number {
  const folder = accessOf(path, statSync(path));
  if (aclOf(folder) !== undefined) return OWNER;
  if ((folder.mode & 0o011) === 0o011) return ALL;
  return folder.gid === gid && folder.mode & 0o010 ? OWNER_AND_GROUP : OWNER;
}

function aclOf({ attributes }: Access): string | undefined {
  return attributes?.get(ACL)?.toString('hex');
}
