import type { Stats } from 'node:fs';
import { lstat, readlink, realpath, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { ArcteeError, cannot, ignore, succeeds, tolerate } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';

export interface Target {
  /** The path to write to. If the given path is a symlink, this is where the chain of links ends. */
  path: string;
  /** The file that is there now. */
  existing?: Stats;
}

/** The limit that ends a loop of symlinks. */
const MAX_LINKS = 12;

/** Finds the file that writing to `path` would replace. Throws if it exists and is not a regular file. */
export async function resolveTarget(path: string): Promise<Target> {
  // Let the kernel follow the links first, so that its rules on loops and on links in shared folders apply.
  const existing = await stat(path)
    .catch(tolerate('ENOENT'))
    .catch(cannot(`write ${quote(path)}`));
  if (existing && !existing.isFile()) {
    const kind = existing.isDirectory() ? 'a folder' : existing.isFIFO() ? 'a FIFO' : 'a device or socket';
    throw new ArcteeError('system', `cannot write ${quote(path)}: it is ${kind}`, {
      hint: 'Name a regular file: nothing else can be replaced atomically.',
    });
  }
  let end = path;
  for (;;) {
    const link = await readlink(end).catch(tolerate('EINVAL', 'ENOENT'));
    if (link === undefined) return { path: end, existing };
    end = isAbsolute(link) ? link : inFolder(dirname(end), link);
  }
}

/** Like `lstat`, so it finds a dangling symlink too. Returns undefined if nothing has that name. */
export function entryAt(path: string): Promise<Stats | undefined> {
  return lstat(rawPath(path)).catch(tolerate('ENOENT', 'ENOTDIR'));
}

/** Like `realpath`, but the last parts of the path need not exist. It follows a dangling symlink as far as it can. */
export async function realPath(path: string, linksLeft = MAX_LINKS): Promise<string> {
  if (path === dirname(path)) return realpath(path);
  const real = await realpath(path).catch(ignore);
  if (real !== undefined) return real;
  const folder = await realPath(dirname(path), linksLeft - 1);
  const link = linksLeft > 0 ? await readlink(path).catch(ignore) : undefined;
  if (link === undefined) return join(folder, basename(path));
  return realPath(isAbsolute(link) ? link : inFolder(folder, link), linksLeft - 1);
}

/**
 * Returns the path of the regular file that a symlink leads to. Any other path is returned unchanged, including a link
 * to a pipe and a dangling link.
 */
export async function followLink(path: string): Promise<string> {
  const target = await resolveTarget(path).catch(ignore);
  // The links in /proc and /dev/fd name files that may since have been deleted.
  const isThere = target?.existing && (await succeeds(stat(target.path)));
  return isThere ? target.path : path;
}

/** Like `stat`, but returns undefined if there is no such file, as when another run has just deleted it. */
export function statIfThere(path: string): Promise<Stats | undefined> {
  return stat(rawPath(path)).catch(tolerate('ENOENT', 'ENOTDIR'));
}

export async function sizeOf(path: string): Promise<number | undefined> {
  const stats = await statIfThere(path);
  return stats?.size;
}
