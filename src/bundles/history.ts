// Lists all of a template's exports, both the files and those in bundles.
import { MINUTE } from '../common/time.js';
import { findExports, type FoundExport } from '../history/exports.js';
import type { Template } from '../template/parse.js';
import type { Moment } from '../template/strftime.js';
import type { AnyExport, Bundled, BundleFinder, InBundles } from './find.js';
import { orderTies } from './ties.js';

export interface FullHistory extends Pick<InBundles, 'unreadable'> {
  /** Oldest first. An export that is both a file and a member of a bundle appears once, as the file. */
  exports: AnyExport[];
}

/** Returns all exports. The files are listed first, so that no export is missed while `compact` is bundling it. */
export async function findFullHistory(template: Template, finder: BundleFinder): Promise<FullHistory> {
  const files = await findExports(template);
  const { exports, unreadable } = await finder.findExports(template);
  return { exports: await orderTies(template, mergeExports(files, exports), finder), unreadable };
}

/** Merges the two lists, oldest first. Among exports whose names have the same time, the bundled ones come first. */
export function mergeExports(files: FoundExport[], bundled: Bundled[]): AnyExport[] {
  if (bundled.length === 0) return files;
  const byPath = new Map<string, AnyExport>(bundled.map((one) => [one.path, one]));
  for (const { path } of files) byPath.delete(path);
  return [...byPath.values(), ...files].sort((a, b) => a.sortKey - b.sortKey);
}

/** Returns the month of the moment in its own time zone, as bundle names write it, such as `2025-01`. */
export function monthOf({ ms, offset }: Moment): string {
  return new Date(ms + offset * MINUTE).toISOString().slice(0, 7);
}
