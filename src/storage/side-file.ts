import { dirname } from 'node:path';
import { bytesOf } from '../common/bytes.js';
import { accessOf, accessOfNewFile, type Access } from './access/access.js';
import { StagedFile } from './staged-file.js';
import { resolveTarget } from './target.js';

/**
 * Writes a small file, such as a report or a checksum, as safely as an export. Unless an access is given, the file
 * keeps the access of the file that it replaces.
 */
export async function writeSideFile(path: string, text: string, given?: Access): Promise<void> {
  const { path: target, existing } = await resolveTarget(path);
  const folder = dirname(target);
  const file = await StagedFile.create(folder);
  try {
    await file.write(bytesOf(Buffer.from(text)));
    const access = given ?? (await (existing ? accessOf(target, existing) : accessOfNewFile(folder)));
    await file.publish(target, { replace: true, access: { ...access, mode: access.mode & 0o666 } });
  } finally {
    await file.discard();
  }
}
