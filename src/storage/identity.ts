// Decides whether two files are the same file. The inode number alone is not enough: sshfs and mergerfs make up a new
// number when a file is renamed, and a 64-bit number does not fit in a JavaScript number.
import type { Stats } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { sameBytes } from '../common/byte-reader.js';
import { readRange } from '../common/bytes.js';
import { ignore, tolerate } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';

/** Whether the device, inode number, size and mtime all match. If they do not, the file may still be the same. */
export function isSurelySameFile(a: Stats, b: Stats): boolean {
  return a.dev === b.dev && a.ino === b.ino && a.size === b.size && a.mtimeMs === b.mtimeMs;
}

/** Whether the file at `path` has the same content as the open file. If metadata cannot decide, it reads both. */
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
