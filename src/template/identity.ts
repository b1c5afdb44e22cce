import { realpathSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { attempt } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import type { Template } from './parse.js';

/** The same for every spelling of a template and of its folder. */
export function identityOf({ folder, segments }: Template): string {
  return realFolder(folder) + JSON.stringify(segments);
}

/** The absolute path without symlinks, as far as the folder exists. */
export function realFolder(folder: string): string {
  const real = attempt(() => realpathSync.native(folder));
  if (real !== undefined) return real;
  const absolute = attempt(() => resolve(folder));
  if (absolute === undefined || absolute === '/') return folder;
  return inFolder(realFolder(dirname(absolute)), basename(absolute));
}
