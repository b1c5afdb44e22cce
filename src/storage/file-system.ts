// What a folder's file system tells of itself.
import { statfs } from 'node:fs/promises';
import { ignore } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';

/** Linux's numbers for them, from linux/magic.h. */
const MAGIC_NUMBERS = { ext4: 0xef53, fuse: 0x65735546 };

/** False too if the file system does not tell. */
export async function isOn(kind: keyof typeof MAGIC_NUMBERS, folder: string): Promise<boolean> {
  const stats = await statfs(rawPath(folder)).catch(ignore);
  return stats?.type === MAGIC_NUMBERS[kind];
}

/** How many more bytes this user can write there. Undefined if the file system reports no size. */
export async function freeSpaceIn(folder: string): Promise<number | undefined> {
  const stats = await statfs(rawPath(folder)).catch(ignore);
  if (!stats || stats.blocks === 0) return undefined;
  // Some of a disk may be reserved for root.
  const blocks = process.geteuid?.() === 0 ? Math.max(stats.bfree, stats.bavail) : stats.bavail;
  return blocks * stats.bsize;
}
