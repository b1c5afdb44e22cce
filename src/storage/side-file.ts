import { chmod, chown, rename, stat, unlink } from 'node:fs/promises';
import { dirname } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { ignore, tolerate } from '../common/errors.js';
import { REFUSALS, syncFolder } from './folders.js';
import { hiddenPath } from './hidden.js';
import { resolveTarget } from './target.js';

/** Writes a small file atomically. Without a `mode` it keeps that of the file it replaces. */
export async function writeSideFile(path: string, text: string, mode?: number): Promise<void> {
  const { path: target, existing } = await resolveTarget(path);
  // write-file-atomic takes a short write for success, so it writes a hidden name and the size is checked there.
  const hidden = hiddenPath(dirname(target));
  // Given the mode as an option, it would fail where chmod is refused.
  const setMode = async (temporary: string): Promise<void> => {
    const wanted = mode ?? existing?.mode;
    if (wanted !== undefined) await chmod(temporary, wanted & 0o666).catch(tolerate(...REFUSALS));
  };
  try {
    // eslint-disable-next-line @typescript-eslint/no-misused-promises -- it awaits this hook, whatever its types say
    await writeFileAtomic(hidden, text, { tmpfileCreated: setMode });
    if ((await stat(hidden)).size !== Buffer.byteLength(text)) throw new Error('the disk took only part of it');
    if (existing) await chown(hidden, existing.uid, existing.gid).catch(ignore);
    await rename(hidden, target);
  } catch (error) {
    await unlink(hidden).catch(ignore);
    throw error;
  }
  await syncFolder(dirname(target));
}
