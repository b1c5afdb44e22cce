import { realpathSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { attempt } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { realPath } from '../storage/target.js';
import { absoluteTemplate } from './absolute.js';
import type { Template } from './parse.js';

/** Returns a key that is the same however the template and its folder are written. Uses blocking I/O. */
export function identityOf({ folder, segments }: Template): string {
  return realFolder(folder) + JSON.stringify(segments);
}

/**
 * Whether both templates name the same files. Unlike `identityOf`, this does not block, and does not access the disk if
 * the two are written the same way.
 */
export async function isSameTemplate(a: Template, b: Template): Promise<boolean> {
  if (absoluteTemplate(a.source) === absoluteTemplate(b.source)) return true;
  if (JSON.stringify(a.segments) !== JSON.stringify(b.segments)) return false;
  const resolveFolder = ({ folder }: Template): Promise<string> => realPath(folder).catch(() => folder);
  return (await resolveFolder(a)) === (await resolveFolder(b));
}

/** Returns the absolute path of the folder, with symlinks resolved in the part of the path that exists. */
export function realFolder(folder: string): string {
  const real = attempt(() => realpathSync.native(folder));
  if (real !== undefined) return real;
  const absolute = attempt(() => resolve(folder));
  if (absolute === undefined || absolute === '/') return folder;
  return inFolder(realFolder(dirname(absolute)), basename(absolute));
}
