import { realpathSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { attempt } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { realPath } from '../storage/target.js';
import { absoluteTemplate } from './absolute.js';
import type { Template } from './parse.js';

/** The same for every spelling of a template and of its folder. It blocks the thread. */
export function identityOf({ folder, segments }: Template): string {
  return realFolder(folder) + JSON.stringify(segments);
}

/** Unlike `identityOf` it does not block, and it leaves the disk alone if the two are spelled alike. */
export async function isSameTemplate(a: Template, b: Template): Promise<boolean> {
  if (absoluteTemplate(a.source) === absoluteTemplate(b.source)) return true;
  if (JSON.stringify(a.segments) !== JSON.stringify(b.segments)) return false;
  const resolveFolder = ({ folder }: Template): Promise<string> => realPath(folder).catch(() => folder);
  return (await resolveFolder(a)) === (await resolveFolder(b));
}

/** The absolute path without symlinks, as far as the folder exists. */
export function realFolder(folder: string): string {
  const real = attempt(() => realpathSync.native(folder));
  if (real !== undefined) return real;
  const absolute = attempt(() => resolve(folder));
  if (absolute === undefined || absolute === '/') return folder;
  return inFolder(realFolder(dirname(absolute)), basename(absolute));
}
