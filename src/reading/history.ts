import { statSync } from 'node:fs';
import { BundleFinder, isBundled, type AnyExport } from '../bundles/find.js';
import { findFullHistory } from '../bundles/history.js';
import { findOtherBundles, pointToBundles } from '../bundles/other-formats.js';
import type { ArcteeError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { checkPathType, readOptions } from '../options/check.js';
import type { GivenOptions } from '../options/declare.js';
import { callbackOption, SIGNAL_OPTION } from '../options/values.js';
import { parseTemplate } from '../template/parse.js';
import { requireFolder } from './locate.js';

export interface ExportEntry {
  /** The path of the file, or of the bundle that contains the export. */
  path: string;
  /** The export's name in the bundle. Absent if the export is a file. */
  member?: string;
  /** The time in the export's name. If the template's names have no year or cannot be ordered, the file's mtime. */
  time: Date;
  /** The size on disk, in bytes. For a bundled export, the bundle's size divided by its number of exports. */
  size: number;
  /** Whether the time is in the future. Such an export never counts as the newest, and is never pruned. */
  future: boolean;
}

const HISTORY_OPTIONS = {
  /** Called for each bundle that cannot be listed. Without this callback, such a bundle makes `listExports` reject. */
  onError: callbackOption<ArcteeError>(),
  /** Called with a message if bundles contain exports of the same job with another extension. */
  onWarning: callbackOption<string>(),
  signal: SIGNAL_OPTION,
};

export type HistoryOptions = GivenOptions<typeof HISTORY_OPTIONS>;

/** Returns a template's exports, oldest first, including those in bundles. */
export async function listExports(template: string, options: HistoryOptions = {}): Promise<ExportEntry[]> {
  checkPathType(template);
  // `templates.map(listExports)` passes an index.
  const { onError, onWarning, signal } = readOptions(typeof options === 'number' ? {} : options, HISTORY_OPTIONS);
  const parsed = parseTemplate(template);
  await requireFolder(parsed);
  const finder = new BundleFinder(signal);
  const { exports, unreadable } = await findFullHistory(parsed, finder);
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
