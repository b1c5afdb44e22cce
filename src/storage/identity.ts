// Whether two looks at a file have seen the same one. An inode number alone cannot tell: sshfs and mergerfs make up a
// new one when a file is renamed, and a number of 64 bits does not fit a JavaScript number.
import type { Stats } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { sameBytes } from '../common/byte-reader.js';
import { readRange } from '../common/bytes.js';
import { ignore, tolerate } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';

/** False means only that this cannot be told from their numbers, sizes and times. */
export function isSurelySameFile(a: Stats, b: Stats): boolean {
  return a.dev === b.dev && a.ino === b.ino && a.size === b.size && a.mtimeMs === b.mtimeMs;
}

/** Whether that path leads to the content of the open file. Where nothing else tells, the two are compared. */
export async function isStillAt(path: string, file: FileHandle, signal?: AbortSignal): Promise<boolean> {
  const ours = await file.stat();
  const named = await stat(rawPath(path)).catch(tolerate('ENOENT'));
  if (named?.size !== ours.size) return false;
  if (isSurelySameFile(ours, named)) return true;
  const other = await open(rawPath(path));
  try {
    return await sameBytes(readRange(file, 0, ours.size, signal), readRange(other, 0, ours.size, signal));
  } finally {
    await other.close().catch(ignore);
  }
}
