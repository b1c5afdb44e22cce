import { unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, tolerate } from '../common/errors.js';
import { quote } from '../common/text.js';
import { syncFolder } from './folders.js';
import { entryAt } from './target.js';

export function checksumPath(path: string): string {
  return `${path}.sha256`;
}

/**
 * Deletes `path.sha256`. Call this before `path` gets new content, so that a crash leaves no checksum rather than a
 * wrong one. Unless `replace` is true, the checksum is deleted only if `path` does not exist.
 */
export async function dropChecksum(path: string, replace: boolean): Promise<void> {
  const sidecar = checksumPath(path);
  const entry = await entryAt(sidecar).catch(tolerate('ENAMETOOLONG'));
  if (!entry || entry.isDirectory()) return;
  // Look for the file after the checksum, because a concurrent run publishes its file before its checksum.
  if (!replace && (await entryAt(path))) return;
  await unlink(sidecar)
    .catch(tolerate('ENOENT'))
    .catch(cannot(`remove the old checksum ${quote(sidecar)}`));
  await syncFolder(dirname(path));
}
