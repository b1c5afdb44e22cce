// Finds the type and the free space of a folder's file system.
import { statfs } from 'node:fs/promises';
import { ignore } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';

/** The numbers by which Linux identifies file systems, from linux/magic.h. */
const MAGIC_NUMBERS = { ext4: 0xef53, fuse: 0x65735546 };

/** Whether the folder is on that kind of file system. Returns false if `statfs` fails. */
export async function isOn(kind: keyof typeof MAGIC_NUMBERS, folder: string): Promise<boolean> {
  const stats = await statfs(rawPath(folder)).catch(ignore);
  return stats?.type === MAGIC_NUMBERS[kind];
}

/** Returns how many more bytes this user can write in the folder, or undefined if the file system reports no size. */
export async function freeSpaceIn(folder: string): Promise<number | undefined> {
  const stats = await statfs(rawPath(folder)).catch(ignore);
  if (!stats || stats.blocks === 0) return undefined;
  // Some of a disk may be reserved for root.
  const blocks = process.geteuid?.() === 0 ? Math.max(stats.bfree, stats.bavail) : stats.bavail;
  return blocks * stats.bsize;
}
