import { statSync } from 'node:fs';
import { rawPath } from '../common/raw-bytes.js';
import { checkPathType } from '../options/check.js';
import type { Found } from '../history/exports.js';
import { parseTemplate } from '../template/parse.js';
import { requireExports } from './locate.js';

export interface ExportEntry {
  path: string;
  /** From the name. Where names have no year or cannot be ordered, it is the file's mtime. */
  time: Date;
  /** Bytes on disk. */
  size: number;
  /** Dated after now: it is never taken for the newest, and never pruned. */
  future: boolean;
}

/** A template's exports, oldest first. */
export async function listExports(template: string): Promise<ExportEntry[]> {
  checkPathType(template);
  const exports = await requireExports(parseTemplate(template));
  return describeExports(exports);
}

/** @internal */
export function describeExports(exports: Found[]): ExportEntry[] {
  return exports.flatMap(({ path, named, future }) => {
    const size = statSync(rawPath(path), { throwIfNoEntry: false })?.size;
    return size === undefined ? [] : [{ path, time: new Date(named), size, future }];
  });
}
