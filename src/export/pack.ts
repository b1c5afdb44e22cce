import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { ignore } from '../common/errors.js';
import { splitName } from '../formats/names.js';
import type { Member } from '../formats/types.js';
import { StagedFile } from '../storage/staged-file.js';
import type { Job } from './job.js';
import type { Captured } from './try.js';

/**
 * Packs the output as the one member of a zip, tar or 7z. That has to wait until now: a tar header needs the size,
 * and the member is named after the file, whose placeholders are expanded only after the try.
 */
export async function packAs(job: Job, captured: Captured, path: string): Promise<StagedFile> {
  const { encoder, folder, near, options } = job;
  const { stem } = splitName(basename(path));
  const member: Member = {
    // Zip takes a backslash for a separator and "c:" for a drive.
    name: (encoder.format === 'zip' ? stem.replace(/\\|(?<=^[a-z]):/gi, '_') : stem).replace(/^\.{0,2}$/, 'data'),
    type: 'file',
    size: captured.file.size,
    mode: ((options.mode ?? (await stat(path).catch(ignore))?.mode ?? ~process.umask()) & 0o666) | 0o600,
    mtime: new Date(),
    content: captured.file.read(options.signal),
  };
  await captured.packed?.discard();
  captured.packed = await StagedFile.create(folder, near);
  await captured.packed.write(encoder.pack([member], folder, options.signal));
  return captured.packed;
}
