// The globs of --exclude: which paths they leave out, and which globs would leave out a series.
import { basename, dirname } from 'node:path';
import { inFolder } from '../common/paths.js';
import { expandTemplate } from '../template/expand.js';
import { realFolder } from '../template/identity.js';
import { tryToParse, type Template } from '../template/parse.js';
import type { Part } from '../template/placeholders.js';
import type { Series } from './series.js';
import type { FolderScan, ScanOptions } from './folder-scan.js';

/** The test of a path below a folder. */
export async function compileGlobs(globs: string[]): Promise<ScanOptions['isExcluded']> {
  const patterns = globs.map((glob) => glob.replace(/^(\.?\/)+|\/+$/g, '')).filter((glob) => glob !== '');
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch(patterns, { dot: true, nonegate: true, noextglob: true, flags: 's' });
  return (relative) => matches(relative);
}

/** Whether the walk has left out that template's exports. Their report may lie elsewhere. */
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

/** The globs that leave the series out of a walk through `roots`. There are none if --exclude cannot do that. */
export function globsToExclude(series: Series, roots: string[]): string[] {
  const { template, sideTemplates = [], report, isGiven } = series;
  if (isGiven) return [];
  const globs = [template, ...sideTemplates].flatMap((source) => globOfTemplate(source, roots) ?? []);
  if (globs.length > 0 || !report) return globs;
  // The exports lie elsewhere, and only the report has led to them.
  const folder = globOfFolder(dirname(report.path), roots);
  return folder === undefined ? [] : [folder + globOfText(basename(report.path))];
}

function globOfTemplate(source: string, roots: string[]): string | undefined {
  const template = tryToParse(source);
  const folder = template && globOfFolder(template.folder, roots);
  if (!template || folder === undefined) return undefined;
  const segments = template.segments.map((parts) => parts.map(globOfPart).join(''));
  // Two stars in a row would cross folders.
  return folder + segments.join('/').replace(/\*+/g, '*');
}

/** The way to the folder from the root that it is in, with a slash at its end. */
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
