// Where a job's bundles go.
import { resolve } from 'node:path';
import { labelOf, type Bundle } from '../bundles/names.js';
import { constantFolder } from '../template/expand.js';
import type { Template } from '../template/parse.js';

export type Place = Pick<Bundle, 'base' | 'label'>;

/**
 * The last folder before the first changing placeholder, so that a host's bundles lie in its own folder. Version 1.2.0
 * took the folder before any placeholder. A job that has bundles there goes on using it.
 */
export function choosePlace(template: Template, existing: Bundle[]): Place {
  const old = { base: template.folder, label: labelOf(template.segments) };
  const isOldInUse = existing.some(({ base, label }) => resolve(base) === resolve(old.base) && label === old.label);
  if (isOldInUse) return old;
  const { folder, segments } = constantFolder(template);
  return { base: folder, label: labelOf(segments) };
}
