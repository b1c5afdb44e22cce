// Orders exports that have the same time in their names, which can happen with <pid> or <uuid4>. The mtime decides, as
// it does for files.
import { ignore } from '../common/errors.js';
import { groupBy } from '../common/lists.js';
import { statIfThere } from '../storage/target.js';
import type { Template } from '../template/parse.js';
import { isBundled, type AnyExport, type BundleFinder } from './find.js';

interface Dated {
  found: AnyExport;
  mtime: number;
}

/** Whether two of the template's exports can have the same time in their names. */
export function allowsTies({ segments }: Template): boolean {
  return segments.flat().some(({ kind }) => kind === 'pid' || kind === 'uuid4');
}

/**
 * Returns the exports with their ties ordered by mtime. `exports` must be sorted by the times in their names. The files
 * are already in the right order among themselves, and so are the members of each bundle. So a bundle is read to its
 * end only if one of its exports ties with a file, or with an export in another bundle.
 */
export async function orderTies(template: Template, exports: AnyExport[], finder: BundleFinder): Promise<AnyExport[]> {
  if (template.order.by !== 'name' || !exports.some(isBundled)) return exports;
  const ordered: AnyExport[][] = [];
  for (const tied of groupBy(exports, ({ sortKey }) => sortKey).values()) {
    const byPlace = groupBy(tied, (found) => (isBundled(found) ? found.bundle.path : undefined));
    const merged = byPlace.size > 1 ? await mergeByMtime([...byPlace.values()], finder).catch(ignore) : undefined;
    finder.signal?.throwIfAborted();
    // The mtimes in a damaged bundle cannot be read, but its exports can still be listed.
    ordered.push(merged ?? tied);
  }
  return ordered.flat();
}

async function mergeByMtime(lists: AnyExport[][], finder: BundleFinder): Promise<AnyExport[]> {
  const queues: Dated[][] = [];
  for (const list of lists) {
    const queue: Dated[] = [];
    for (const found of list) queue.push({ found, mtime: await mtimeOf(found, finder) });
    queues.push(queue);
  }
  const merged: AnyExport[] = [];
  for (;;) {
    const heads = queues.flatMap((queue) => queue[0] ?? []);
    const [oldest] = heads.sort((a, b) => a.mtime - b.mtime || (a.found.path < b.found.path ? -1 : 1));
    if (!oldest) return merged;
    merged.push(oldest.found);
    queues.find((queue) => queue[0] === oldest)?.shift();
  }
}

async function mtimeOf(found: AnyExport, finder: BundleFinder): Promise<number> {
  const entry = isBundled(found)
    ? (await finder.check(found.bundle)).members.get(found.member)
    : await statIfThere(found.path);
  return entry?.mtime.getTime() ?? 0;
}
