import { rmdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ignore, systemError, type ArcteeError } from '../common/errors.js';
import { mapAhead } from '../common/in-parallel.js';
import { quote } from '../common/text.js';
import { deleteExport } from '../storage/delete.js';
import { constantFolder } from '../template/expand.js';
import type { Template } from '../template/parse.js';

export interface Pruned {
  deleted: string[];
  errors: ArcteeError[];
}

/** Deletes these exports, their checksum files, and any dated folders that become empty. */
export async function deleteExports(template: Template, paths: string[], signal?: AbortSignal): Promise<Pruned> {
  const pruned: Pruned = { deleted: [], errors: [] };
  const deleteOne = async (path: string): Promise<Pruned> => {
    if (signal?.aborted) return { deleted: [], errors: [] };
    try {
      await deleteExport(path);
      return { deleted: [path], errors: [] };
    } catch (error) {
      return { deleted: [], errors: [systemError(`delete ${quote(path)}`, error)] };
    }
  };
  for await (const { deleted, errors } of mapAhead(paths, deleteOne)) {
    pruned.deleted.push(...deleted);
    pruned.errors.push(...errors);
  }
  let emptied = pruned.deleted;
  for (let depth = constantFolder(template).segments.length; depth > 1; depth--) {
    emptied = [...new Set(emptied.map((path) => dirname(path)))];
    for (const folder of emptied) await rmdir(folder).catch(ignore);
  }
  return pruned;
}
