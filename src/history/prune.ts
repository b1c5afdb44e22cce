import { rmdir, unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, ignore, systemError, tolerate, type ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { removeChecksum } from '../storage/stale-checksum.js';
import { constantFolder } from '../template/expand.js';
import type { Template } from '../template/parse.js';
import { unkept, type Decision } from './retention.js';

export interface Pruned {
  deleted: string[];
  errors: ArcteeError[];
}

/** Enough deletions in flight to keep the thread pool busy. */
const BATCH = 32;

/** Deletes the exports that no rule keeps, with their checksums and the dated folders that this empties. */
export async function deleteUnkept(template: Template, decisions: Decision[], signal?: AbortSignal): Promise<Pruned> {
  const doomed = unkept(decisions);
  const pruned: Pruned = { deleted: [], errors: [] };
  for (let at = 0; at < doomed.length && !signal?.aborted; at += BATCH) {
    const batch = doomed.slice(at, at + BATCH);
    const results = await Promise.allSettled(batch.map(deleteExport));
    for (const [index, path] of batch.entries()) {
      const result = results[index];
      if (result?.status === 'rejected') pruned.errors.push(systemError(`delete ${quote(path)}`, result.reason));
      else pruned.deleted.push(path);
    }
  }
  let paths = pruned.deleted;
  for (let depth = constantFolder(template).segments.length; depth > 1; depth--) {
    paths = [...new Set(paths.map((path) => dirname(path)))];
    for (const folder of paths) await rmdir(folder).catch(ignore);
  }
  return pruned;
}

/** The checksum first: no later run would find one whose export has gone. */
export async function deleteExport(path: string): Promise<void> {
  await removeChecksum(path);
  await unlink(path)
    .catch(tolerate('ENOENT'))
    .catch(cannot(`delete ${quote(path)}`));
}
