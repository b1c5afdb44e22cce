import { statfs } from 'node:fs/promises';
import { ArcteeError, ignore } from '../common/errors.js';
import { formatSize } from '../common/units.js';

/**
 * Returns a function that counts unpacked bytes, and throws when they exceed `maxSize`, or by default the free space.
 * The holes of sparse files count only against `maxSize`.
 */
export async function createBudget(folder: string, maxSize?: number): Promise<(count: number, hole: boolean) => void> {
  const disk = await statfs(folder).catch(ignore);
  const limit = maxSize ?? (disk?.blocks ? disk.bavail * disk.bsize : Infinity);
  let spent = 0;
  return (count, hole) => {
    if (!hole || maxSize !== undefined) spent += count;
    if (spent <= limit) return;
    const [what, hint] =
      maxSize === undefined
        ? ['the free space on the disk', 'Free some space, or choose another disk with --to.']
        : ['--max-size', 'Raise --max-size if you trust the archive.'];
    throw new ArcteeError('refused', `it unpacks to more than ${what} (${formatSize(limit)})`, { hint });
  };
}
