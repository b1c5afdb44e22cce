import { dirname } from 'node:path';
import { bytesOf } from '../common/bytes.js';
import { accessOf, accessOfNewFile, type Access } from './access/access.js';
import { StagedFile } from './staged-file.js';
import { resolveTarget } from './target.js';

/** Writes a small file as safely as an export. Without a given access, it keeps that of the file it replaces. */
export async function writeSideFile(path: string, text: string, given?: Access): Promise<void> {
  const { path: target, existing } = await resolveTarget(path);
  const access = given ?? (existing && (await accessOf(target, existing)));
  await publishText(target, text, true, access);
}

/** Likewise, but never over a file. False if the name is taken. */
export function writeNewFile(path: string, text: string): Promise<boolean> {
  return publishText(path, text, false);
}

async function publishText(path: string, text: string, replace: boolean, given?: Access): Promise<boolean> {
  const file = await StagedFile.create(dirname(path));
  try {
    await file.write(bytesOf(Buffer.from(text)));
    const access = given ?? (await accessOfNewFile(dirname(path)));
    return await file.publish(path, { replace, access: { ...access, mode: access.mode & 0o666 } });
  } finally {
    await file.discard();
  }
}
