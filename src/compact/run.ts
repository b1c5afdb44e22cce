// Collects what a run of compact needs to know before it starts on the first month.
import { BundleFinder, type Bundled, type Unreadable } from '../bundles/find.js';
import { mapInParallel } from '../common/in-parallel.js';
import { requireEngine } from '../formats/engine.js';
import { ZSTD_FORMAT } from '../formats/table.js';
import type { Codec } from '../formats/types.js';
import { findExports, type FoundExport } from '../history/exports.js';
import { evidenceOfShrinking } from '../status/shrinking.js';
import { sizeOf } from '../storage/target.js';
import type { Template } from '../template/parse.js';
import { findLinkTargets } from './links.js';
import { newestPaths } from './due-months.js';
import type { CheckedCompactOptions } from './options.js';
import { choosePlace, type Place } from './place.js';

export interface Run extends CheckedCompactOptions {
  template: Template;
  place: Place;
  zstd: Codec;
  files: FoundExport[];
  /** The size of each file, by its path. */
  sizes: Map<string, number>;
  /** The paths of the newest files. */
  newest: Set<string>;
  /** The paths of the files that `status` needs in order to report that the exports have shrunk. */
  evidence: Set<string>;
  linkTargets: Set<string>;
  /** The exports that are already in bundles, by the paths that they had as files. */
  bundled: Map<string, Bundled>;
  unreadable: Unreadable[];
}

export async function prepareRun(template: Template, options: CheckedCompactOptions): Promise<Run> {
  const { signal } = options;
  const { engine: zstd } = await requireEngine(ZSTD_FORMAT, { toWrite: true, signal });
  const files = await findExports(template);
  const { exports, unreadable } = await new BundleFinder(signal).findExports(template);
  const bundles = [...exports, ...unreadable].map(({ bundle }) => bundle);
  const sized = await mapInParallel(files, async (file) => ({ ...file, size: (await sizeOf(file.path)) ?? 0 }));
  const evidence = evidenceOfShrinking(
    sized.filter(({ future }) => !future),
    Date.now(),
  );
  return {
    ...options,
    template,
    place: choosePlace(template, bundles),
    zstd,
    files,
    sizes: new Map(sized.map(({ path, size }) => [path, size])),
    newest: newestPaths(files),
    evidence: new Set(evidence.map(({ path }) => path)),
    linkTargets: await findLinkTargets(template.folder, signal),
    bundled: new Map(exports.map((one) => [one.path, one])),
    unreadable,
  };
}
