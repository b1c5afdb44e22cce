import { dirname } from 'node:path';
import { BRIEF_LIMIT, tolerateStall, withinLimit } from '../../common/stall.js';
import { quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { freeSpaceIn } from '../../storage/file-system.js';
import { followLink } from '../../storage/target.js';
import type { Job } from '../job/job.js';

/**
 * Warns if the disk has no room for another export of this size. The next export must fit next to the old ones, because
 * nothing is deleted or replaced until it is complete.
 */
export async function warnOfFullDisk({ policy, warn }: Job, path: string, size: number): Promise<void> {
  const room = await withinLimit(findRoom(path), BRIEF_LIMIT).catch(tolerateStall);
  if (!room || room.free >= size) return;
  const sizes = `${quote(room.folder)} has ${formatSize(room.free)} free, and this one took ${formatSize(size)}`;
  warn(`there is no room for the next export: ${sizes}. Free some space${policy ? ', or keep fewer exports' : ''}`);
}

/** Returns the free space where the export really is. Its path may be a symlink to another disk. */
async function findRoom(path: string): Promise<{ folder: string; free: number } | undefined> {
  const folder = dirname(await followLink(path));
  const free = await freeSpaceIn(folder);
  return free === undefined ? undefined : { folder, free };
}
