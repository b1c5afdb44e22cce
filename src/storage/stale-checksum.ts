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
 * To call before `path` gets new content, so that a crash leaves no checksum rather than a wrong one.
 * Unless the file is to be replaced, only a checksum that has outlived its file goes.
 */
export async function dropChecksum(path: string, replace: boolean): Promise<void> {
  const sidecar = checksumPath(path);
  const entry = await entryAt(sidecar).catch(tolerate('ENAMETOOLONG'));
  if (!entry || entry.isDirectory()) return;
  // Asked after the checksum has been seen: a concurrent run publishes its file first.
  if (!replace && (await entryAt(path))) return;
  await unlink(sidecar)
    .catch(tolerate('ENOENT'))
    .catch(cannot(`remove the old checksum ${quote(sidecar)}`));
  await syncFolder(dirname(path));
}
