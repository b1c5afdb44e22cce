// A template's exports, be they files or in bundles.
import { MINUTE } from '../common/time.js';
import { findExports, type FoundExport } from '../history/exports.js';
import type { Template } from '../template/parse.js';
import type { Moment } from '../template/strftime.js';
import type { AnyExport, Bundled, BundleFinder, InBundles } from './find.js';
import { orderTies } from './ties.js';

export interface WholeHistory extends Pick<InBundles, 'unreadable'> {
  /** Oldest first. One that is both a file and a member counts as the file. */
  exports: AnyExport[];
}

/** The files are listed first, so that none is missed while `compact` moves them into a bundle. */
export async function findWholeHistory(template: Template, finder: BundleFinder): Promise<WholeHistory> {
  const files = await findExports(template);
  const { exports, unreadable } = await finder.findExports(template);
  return { exports: await orderTies(template, mergeExports(files, exports), finder), unreadable };
}

/** Among exports that their names do not order, the bundled ones come first. */
export function mergeExports(files: FoundExport[], bundled: Bundled[]): AnyExport[] {
  if (bundled.length === 0) return files;
  const byPath = new Map<string, AnyExport>(bundled.map((one) => [one.path, one]));
  for (const { path } of files) byPath.delete(path);
  return [...byPath.values(), ...files].sort((a, b) => a.slot - b.slot);
}

/** The month on the clock of that moment's zone, as bundles spell it. */
export function monthOf({ ms, offset }: Moment): string {
  return new Date(ms + offset * MINUTE).toISOString().slice(0, 7);
}
