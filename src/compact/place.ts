// Chooses where a job's bundles are stored.
import { resolve } from 'node:path';
import { labelOf, type Bundle } from '../bundles/names.js';
import { constantFolder } from '../template/expand.js';
import type { Template } from '../template/parse.js';

export type Place = Pick<Bundle, 'base' | 'label'>;

/**
 * Returns the base folder and the label for new bundles. The base is the last folder before the first placeholder that
 * changes between runs, so that each host's bundles are in that host's folder. Version 1.2.0 used the folder before the
 * first placeholder of any kind. A job that has bundles there continues to use that folder.
 */
export function choosePlace(template: Template, existing: Bundle[]): Place {
  const old = { base: template.folder, label: labelOf(template.segments) };
  const isOldInUse = existing.some(({ base, label }) => resolve(base) === resolve(old.base) && label === old.label);
  if (isOldInUse) return old;
  const { folder, segments } = constantFolder(template);
  return { base: folder, label: labelOf(segments) };
}
