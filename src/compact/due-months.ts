// Decides which months are due for compacting, and which files are too new. Nothing here accesses the disk.
import { monthOf } from '../bundles/history.js';
import { groupBy } from '../common/lists.js';
import { withoutFuture, type FoundExport } from '../history/exports.js';
import { momentIn, type Zone } from '../template/strftime.js';

export interface Month {
  /** Such as `2025-01`. */
  name: string;
  /** Oldest first. */
  files: FoundExport[];
}

/** The newest exports remain files, because the guards, --skip-unchanged and `diff` read them, and so do people. */
export const NEWEST_TO_SKIP = 2;

/** Returns the months that ended before `limit` in the given time zone. `files` must be sorted oldest first. */
export function dueMonths(files: FoundExport[], zone: Zone, limit: number): Month[] {
  const firstOpen = monthOf(momentIn(zone, Math.max(0, limit)));
  const months = [...groupBy(withoutFuture(files), monthOf)].map(([name, inIt]) => ({ name, files: inIt }));
  return months.filter(({ name }) => name < firstOpen).sort((a, b) => (a.name < b.name ? -1 : 1));
}

export function newestPaths(files: FoundExport[]): Set<string> {
  const newest = withoutFuture(files).slice(-NEWEST_TO_SKIP);
  return new Set(newest.map(({ path }) => path));
}
