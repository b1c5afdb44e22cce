// The folder that the scheduled job enters.
import { realpathSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { attempt, usageError } from '../../common/errors.js';
import { decodeRaw } from '../../common/raw-bytes.js';

export interface CurrentFolder {
  /** The name by which the shell has entered it. If that is a link to the current release, the job follows each release. */
  named: string;
  /** Without symlinks. */
  real: string;
}

export function findCurrentFolder(): CurrentFolder {
  const real = realPathOf('.');
  if (real === undefined)
    throw usageError(
      'the current folder has been deleted',
      'Change to a folder that will still exist when the job runs.',
    );
  // A program that changes its folder may leave PWD as it was.
  const { PWD = '' } = process.env;
  const isSameFolder = PWD.startsWith('/') && realPathOf(resolve(PWD)) === real;
  return { named: isSameFolder ? resolve(PWD) : real, real };
}

/** The absolute path. One within the current folder goes through that folder's name. */
export function throughName(path: string, { named, real }: CurrentFolder): string {
  const absolute = resolve(real, path);
  const within = relative(real, absolute);
  const isOutside = within === '..' || within.startsWith('../');
  return isOutside ? absolute : resolve(named, within);
}

/** `process.cwd()` would garble a name that is not UTF-8, so it is only the second choice. */
function realPathOf(path: string): string | undefined {
  const bytes = attempt(() => realpathSync.native(path, 'buffer'));
  if (bytes) return decodeRaw(bytes);
  return path === '.' ? attempt(() => process.cwd()) : undefined;
}
