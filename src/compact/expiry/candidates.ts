// Lists the bundles that --keep-within might delete.
import type { AnyExport, BundleFinder } from '../../bundles/find.js';
import { groupBy } from '../../common/lists.js';
import type { CompactedMonth } from '../options.js';
import type { Run } from '../run.js';

export interface Candidate {
  path: string;
  month: string;
  /** Never empty. If a dry run has only planned the bundle, these exports are still files. */
  exports: AnyExport[];
}

/** Returns the template's bundles that can be listed, oldest first. In a dry run, this includes the planned bundles. */
export async function listCandidates(run: Run, months: CompactedMonth[], finder: BundleFinder): Promise<Candidate[]> {
  const { exports } = await finder.findExports(run.template);
  const byBundle = groupBy(exports, ({ bundle }) => bundle);
  const onDisk = [...byBundle].map(([{ path, month }, inIt]) => ({ path, month, exports: inIt }));
  const planned = run.dryRun ? months.flatMap((month) => plannedBundle(run, month)) : [];
  return [...onDisk, ...planned].sort((a, b) => (a.month + a.path < b.month + b.path ? -1 : 1));
}

function plannedBundle({ files, bundled }: Run, { bundle, month, compacted }: CompactedMonth): Candidate[] {
  const paths = new Set(compacted.filter((path) => !bundled.has(path)));
  const exports = files.filter(({ path }) => paths.has(path));
  return bundle === null ? [] : [{ path: bundle, month, exports }];
}
