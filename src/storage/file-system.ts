// What kind of file system a folder is on.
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
