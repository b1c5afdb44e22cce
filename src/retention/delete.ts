import { rmdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ignore, systemError, type ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { createPacer } from '../common/timers.js';
import { deleteExport } from '../storage/delete.js';
import { constantFolder } from '../template/expand.js';
import type { Template } from '../template/parse.js';

export interface Pruned {
  deleted: string[];
  errors: ArcteeError[];
}

/** Deletes these exports, with their checksums and the dated folders that this empties. */
export async function deleteExports(template: Template, paths: string[], signal?: AbortSignal): Promise<Pruned> {
  const pruned: Pruned = { deleted: [], errors: [] };
  const pauseIfDue = createPacer();
  for (const path of paths) {
    await pauseIfDue();
    if (signal?.aborted) break;
    try {
      deleteExport(path);
      pruned.deleted.push(path);
    } catch (error) {
      pruned.errors.push(systemError(`delete ${quote(path)}`, error));
    }
  }
  let emptied = pruned.deleted;
  for (let depth = constantFolder(template).segments.length; depth > 1; depth--) {
    emptied = [...new Set(emptied.map((path) => dirname(path)))];
    for (const folder of emptied) await rmdir(folder).catch(ignore);
  }
  return pruned;
}
