// What one run of compact knows before it starts on the first month.
import { statSync } from 'node:fs';
import { BundleFinder, type Bundled, type Unreadable } from '../bundles/find.js';
import { labelOf } from '../bundles/names.js';
import { requireEngine } from '../formats/engine.js';
import { ZSTD_FORMAT } from '../formats/table.js';
import type { Codec } from '../formats/types.js';
import { findExports, withoutFuture, type Found } from '../history/exports.js';
import { evidenceOfShrinking } from '../status/shrinking.js';
import type { Template } from '../template/parse.js';
import { findLinkTargets } from './links.js';
import { newestPaths } from './months.js';
import type { CheckedCompactOptions } from './options.js';

export interface Run extends CheckedCompactOptions {
  template: Template;
  label: string;
  zstd: Codec;
  files: Found[];
  /** The paths of the newest files. */
  newest: Set<string>;
  /** The paths of those without which `status` would drop its alarm. */
  evidence: Set<string>;
  linkTargets: Set<string>;
  /** The exports that are in bundles already, by their paths as files. */
  bundled: Map<string, Bundled>;
  unreadable: Unreadable[];
}

export async function prepareRun(template: Template, options: CheckedCompactOptions): Promise<Run> {
  const { signal } = options;
  const { engine: zstd } = await requireEngine(ZSTD_FORMAT, { toWrite: true, signal });
  const files = await findExports(template);
  const { exports, unreadable } = await new BundleFinder(signal).findExports(template);
  return {
    ...options,
    template,
    label: labelOf(template.segments),
    zstd,
    files,
    newest: newestPaths(files),
    evidence: evidenceAmong(files),
    linkTargets: await findLinkTargets(template.folder, signal),
    bundled: new Map(exports.map((one) => [one.path, one])),
    unreadable,
  };
}

export function sizeOf(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
}

function evidenceAmong(files: Found[]): Set<string> {
  const sized = withoutFuture(files).map(({ path, ms }) => ({ path, ms, size: sizeOf(path) }));
  return new Set(evidenceOfShrinking(sized, Date.now()).map(({ path }) => path));
}
