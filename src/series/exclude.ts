import { dirname } from 'node:path';
import { inFolder } from '../common/paths.js';
import { expandTemplate } from '../template/expand.js';
import { realFolder } from '../template/identity.js';
import type { Template } from '../template/parse.js';
import type { Survey, SurveyOptions } from './survey.js';

/** The test of a path below a folder. */
export async function compileGlobs(globs: string[]): Promise<SurveyOptions['isExcluded']> {
  const patterns = globs.map((glob) => glob.replace(/^(\.?\/)+|\/+$/g, '')).filter((glob) => glob !== '');
  if (patterns.length === 0) return () => false;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch(patterns, { dot: true, nonegate: true, noextglob: true, flags: 's' });
  return (relative) => matches(relative);
}

/** Whether the walk has left out that template's exports. Their report may lie elsewhere. */
export function isLeftOut(template: Template, { roots, options }: Survey): boolean {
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
