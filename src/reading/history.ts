import { statSync } from 'node:fs';
import { BundleFinder, isBundled, type AnyExport } from '../bundles/find.js';
import { findWholeHistory } from '../bundles/history.js';
import { findOtherBundles, pointToBundles } from '../bundles/other-formats.js';
import type { ArcteeError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { checkPathType, readOptions } from '../options/check.js';
import type { GivenOptions } from '../options/declare.js';
import { callbackOption, SIGNAL_OPTION } from '../options/values.js';
import { parseTemplate } from '../template/parse.js';
import { requireFolder } from './locate.js';

export interface ExportEntry {
  /** The file, or the bundle that the export is in. */
  path: string;
  /** Its name in that bundle. A file has none. */
  member?: string;
  /** From the name. Where names have no year or cannot be ordered, it is the file's mtime. */
  time: Date;
  /** Bytes on disk. The members of a bundle have equal shares of it. */
  size: number;
  /** Dated after now: it is never taken for the newest, and never pruned. */
  future: boolean;
}

const HISTORY_OPTIONS = {
  /** Hears of each bundle that cannot be listed. Without it, such a bundle fails the whole listing. */
  onError: callbackOption<ArcteeError>(),
  /** Hears of bundles that hold the job's exports under another extension. */
  onWarning: callbackOption<string>(),
  signal: SIGNAL_OPTION,
};

export type HistoryOptions = GivenOptions<typeof HISTORY_OPTIONS>;

/** A template's exports, oldest first. */
export async function listExports(template: string, options: HistoryOptions = {}): Promise<ExportEntry[]> {
  checkPathType(template);
  // `templates.map(listExports)` passes an index.
  const { onError, onWarning, signal } = readOptions(typeof options === 'number' ? {} : options, HISTORY_OPTIONS);
  const parsed = parseTemplate(template);
  await requireFolder(parsed);
  const finder = new BundleFinder(signal);
  const { exports, unreadable } = await findWholeHistory(parsed, finder);
  for (const { error } of unreadable) {
    if (!onError) throw error;
    onError(error);
  }
  if (onWarning) {
    for (const other of await findOtherBundles(parsed, finder)) onWarning(pointToBundles(other, 'history'));
  }
  return describeExports(exports);
}

/** @internal */
export function describeExports(exports: AnyExport[]): ExportEntry[] {
  return exports.flatMap((found): ExportEntry[] => {
    const time = new Date(found.named);
    const { path, future } = found;
    if (isBundled(found)) return [{ path: found.bundle.path, member: found.member, time, size: found.size, future }];
    const size = statSync(rawPath(path), { throwIfNoEntry: false })?.size;
    return size === undefined ? [] : [{ path, time, size, future }];
  });
}
