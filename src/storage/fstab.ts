// Finds a disk that should be mounted above a path, and is not.
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { ignore } from '../common/errors.js';
import { decodeRaw } from '../common/raw-bytes.js';
import { BRIEF_LIMIT, withinLimit } from '../common/stall.js';
import { hasProc } from '../system/proc.js';
import { realPath } from './target.js';

/** `field` is the column that contains the mount point, counted from zero. */
const FSTAB = { path: '/etc/fstab', field: 1 };
const MOUNTS = { path: '/proc/self/mountinfo', field: 4 };

/**
 * Returns the mount point in /etc/fstab that `path` is at or below, if nothing is mounted there or further down the
 * path. Returns undefined if there is no such mount point, or if the system does not list its mounts.
 */
export async function findUnmounted(path: string): Promise<string | undefined> {
  const listed = await readMountPoints(FSTAB);
  const mounted = listed.length > 0 && hasProc() ? await readMountPoints(MOUNTS) : [];
  if (mounted.length === 0) return undefined;
  const missing = listed.filter((point) => point !== '/' && !mounted.includes(point));
  const real = missing.length > 0 ? await realPath(path).catch(ignore) : undefined;
  if (real === undefined) return undefined;
  for (const point of missing) {
    // /etc/fstab may name the mount point through a symlink, which may lead to another mount that has stalled.
    const realPoint = await withinLimit(realPath(point), BRIEF_LIMIT).catch(ignore);
    if (realPoint === undefined) return undefined;
    const isCovered = mounted.some((other) => isWithin(other, realPoint) && isWithin(real, other));
    if (isWithin(real, realPoint) && !isCovered) return point;
  }
  return undefined;
}

/** Both tables have one mount per line, separate its fields with blanks, and write a space in a name as `\040`. */
async function readMountPoints({ path, field }: typeof FSTAB): Promise<string[]> {
  const text = await readFile(path, 'latin1').catch(() => '');
  const points: string[] = [];
  for (const line of text.split('\n')) {
    const fields = line.split(/[ \t\r]+/).filter((one) => one !== '');
    const point = fields[field];
    if (fields[0]?.startsWith('#') || !point?.startsWith('/')) continue;
    const unescaped = point.replace(/\\([0-3][0-7]{2})/g, (_, octal: string) =>
      String.fromCharCode(parseInt(octal, 8)),
    );
    points.push(resolve(decodeRaw(Buffer.from(unescaped, 'latin1'))));
  }
  return points;
}

function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(`${folder}/`);
}
