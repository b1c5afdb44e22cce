import { dirname } from 'node:path';
import type { Inspected } from '../content/inspect.js';
import { readMembers } from '../content/members.js';
import { plainName } from '../formats/members.js';
import type { Member } from '../formats/types.js';
import { sha256 } from '../storage/checksum.js';

export interface Digest {
  /** A hard link has the type of the file that it points to. */
  type: Member['type'];
  /** A file's SHA-256, or a symlink's target. */
  value: string;
  /** The position in the archive of the member that holds the content. */
  index: number;
}

/** Returns a digest of what extraction would create under each name, including folders that are only implied. */
export async function digestMembers(inspected: Inspected): Promise<Map<string, Digest>> {
  const digests = new Map<string, Digest>();
  let index = 0;
  for await (const { name: stored, type, size, target = '', content } of readMembers(inspected)) {
    const name = plainName(stored);
    const own: Digest =
      type === 'file' || size > 0
        ? { type: 'file', value: await sha256(content), index }
        : { type, value: target, index };
    const linked = type === 'hardlink' ? digests.get(plainName(target)) : undefined;
    // If a hard link member carries the data, all the names of the file get that data.
    if (linked && size > 0) Object.assign(linked, own);
    if (name !== '') digests.set(name, linked ?? own);
    for (let folder = dirname(name); folder !== '.' && !digests.has(folder); folder = dirname(folder)) {
      digests.set(folder, { type: 'folder', value: '', index });
    }
    index++;
  }
  return digests;
}

/** Returns the sorted names whose digests differ, or that exist on only one side. */
export function differingNames(a: Map<string, Digest>, b: Map<string, Digest>): string[] {
  const differs = (name: string): boolean =>
    a.get(name)?.type !== b.get(name)?.type || a.get(name)?.value !== b.get(name)?.value;
  return [...new Set([...a.keys(), ...b.keys()])].filter(differs).sort();
}
