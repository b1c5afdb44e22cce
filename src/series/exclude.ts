// The globs of --exclude: which paths they leave out, and which globs would leave out a series.
import { basename, dirname } from 'node:path';
import { inFolder } from '../common/paths.js';
import { expandTemplate } from '../template/expand.js';
import { realFolder } from '../template/identity.js';
import { tryToParse, type Template } from '../template/parse.js';
import type { Part } from '../template/placeholders.js';
import type { Series } from './series.js';
import type { FolderScan, ScanOptions } from './folder-scan.js';

/** Returns a function that checks whether a path, relative to the scanned folder, matches any of the globs. */
export async function compileGlobs(globs: string[]): Promise<ScanOptions['isExcluded']> {
  const patterns = globs.map((glob) => glob.replace(/^(\.?\/)+|\/+$/g, '')).filter((glob) => glob !== '');
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch(patterns, { dot: true, nonegate: true, noextglob: true, flags: 's' });
  return (relative) => matches(relative);
}

/** Whether --exclude covers the template's exports. The scan may still have found their report in another place. */
export function isLeftOut(template: Template, { roots, options }: FolderScan): boolean {
  const path = expandTemplate({ ...template, folder: realFolder(template.folder) }, Date.now());
  return roots.some((root) => {
    const start = inFolder(root, '');
    if (!path.startsWith(start)) return false;
    for (let relative = path.slice(start.length); relative !== '.'; relative = dirname(relative)) {
      if (options.isExcluded(relative)) return true;
    }
    return false;
  });
}

/** Returns the globs that leave the series out of a scan of `roots`, or an empty list if --exclude cannot do that. */
export function globsToExclude(series: Series, roots: string[]): string[] {
  const { template, sideTemplates = [], report, isGiven } = series;
  if (isGiven) return [];
  const globs = [template, ...sideTemplates].flatMap((source) => globOfTemplate(source, roots) ?? []);
  if (globs.length > 0 || !report) return globs;
  // The exports are outside the roots and were found only through the report, so exclude the report.
  const folder = globOfFolder(dirname(report.path), roots);
  return folder === undefined ? [] : [folder + globOfText(basename(report.path))];
}

function globOfTemplate(source: string, roots: string[]): string | undefined {
  const template = tryToParse(source);
  const folder = template && globOfFolder(template.folder, roots);
  if (!template || folder === undefined) return undefined;
  const segments = template.segments.map((parts) => parts.map(globOfPart).join(''));
  // `**` would match across folders.
  return folder + segments.join('/').replace(/\*+/g, '*');
}

/** Returns a glob for the folder relative to its root, with a trailing slash, or undefined if it is in no root. */
function globOfFolder(folder: string, roots: string[]): string | undefined {
  const path = inFolder(realFolder(folder), '');
  const start = roots.map((root) => inFolder(root, '')).find((one) => path.startsWith(one));
  return start === undefined ? undefined : globOfText(path.slice(start.length));
}

/** A number of fixed width becomes question marks, since `db-*.gz` would also hide a job named `db-new`. */
function globOfPart(part: Part): string {
  if (part.kind === 'text') return globOfText(part.text);
  const width = part.kind === 'time' && part.directive.pad !== '' ? part.directive.width : undefined;
  return width === undefined ? '*' : '?'.repeat(width);
}

/** A question mark stands in for each character that a glob, a shell or a crontab would treat specially. */
function globOfText(text: string): string {
  return text.replace(/[^\p{L}\d_./:,=-]/gu, (character) => '?'.repeat(character.length));
}
