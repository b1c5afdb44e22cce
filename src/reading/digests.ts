import { dirname } from 'node:path';
import type { Inspected } from '../content/inspect.js';
import { readMembers } from '../content/members.js';
import { plainName } from '../formats/members.js';
import type { Member } from '../formats/types.js';
import { sha256 } from '../storage/checksum.js';

export interface Digest {
  /** A hard link counts as the file that it names. */
  type: Member['type'];
  /** A file's SHA-256, or a symlink's target. */
  value: string;
  /** The position in the archive of the member that holds the content. */
  index: number;
}

/** What extraction would leave under each name, folders that are only implied included. */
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
    // A hard link that carries the data gives it to all the file's names.
    if (linked && size > 0) Object.assign(linked, own);
    if (name !== '') digests.set(name, linked ?? own);
    for (let folder = dirname(name); folder !== '.' && !digests.has(folder); folder = dirname(folder)) {
      digests.set(folder, { type: 'folder', value: '', index });
    }
    index++;
  }
  return digests;
}

/** The names that differ or are on one side only, sorted. */
export function differingNames(a: Map<string, Digest>, b: Map<string, Digest>): string[] {
  const differs = (name: string): boolean =>
    a.get(name)?.type !== b.get(name)?.type || a.get(name)?.value !== b.get(name)?.value;
  return [...new Set([...a.keys(), ...b.keys()])].filter(differs).sort();
}
