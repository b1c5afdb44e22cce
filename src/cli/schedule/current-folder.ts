// Finds the current folder, which becomes the scheduled job's working folder.
import { realpathSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { attempt, usageError } from '../../common/errors.js';
import { decodeRaw } from '../../common/raw-bytes.js';

export interface CurrentFolder {
  /**
   * The shell's path for the folder, with symlinks kept. If a symlink points to the current release of some program,
   * the job then follows it to each new release.
   */
  named: string;
  /** The path with symlinks resolved. */
  real: string;
}

export function findCurrentFolder(): CurrentFolder {
  const real = realPathOf('.');
  if (real === undefined)
    throw usageError(
      'the current folder has been deleted',
      'Change to a folder that will still exist when the job runs.',
    );
  // PWD may be out of date, because a program can change its folder without updating the variable.
  const { PWD = '' } = process.env;
  const isSameFolder = PWD.startsWith('/') && realPathOf(resolve(PWD)) === real;
  return { named: isSameFolder ? resolve(PWD) : real, real };
}

/** Makes a path absolute. A path inside the current folder is based on `named`, so that its symlinks are kept. */
export function resolveKeepingSymlinks(path: string, { named, real }: CurrentFolder): string {
  const absolute = resolve(real, path);
  const within = relative(real, absolute);
  const isOutside = within === '..' || within.startsWith('../');
  return isOutside ? absolute : resolve(named, within);
}

/** Like `resolveKeepingSymlinks`, but a path that is absolute already is only normalised. */
export function absolutePath(path: string, current: CurrentFolder): string {
  return path.startsWith('/') ? resolve(path) : resolveKeepingSymlinks(path, current);
}

/** `process.cwd()` would garble a name that is not UTF-8, so it is only the fallback. */
function realPathOf(path: string): string | undefined {
  const bytes = attempt(() => realpathSync.native(path, 'buffer'));
  if (bytes) return decodeRaw(bytes);
  return path === '.' ? attempt(() => process.cwd()) : undefined;
}
