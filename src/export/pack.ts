import { stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { ignore } from '../common/errors.js';
import { splitName } from '../formats/names.js';
import type { Member } from '../formats/types.js';
import type { Spool } from '../storage/spool.js';
import { StagedFile } from '../storage/staged-file.js';
import type { Job } from './job.js';

/**
 * Packs the output as the one member of a zip, tar or 7z. That has to wait until now: a tar header needs the size,
 * and the member is named after the file, whose placeholders are expanded only after the try.
 */
export async function packAs(job: Job, output: Spool, path: string): Promise<StagedFile> {
  const { encoder, folder, near, options } = job;
  const member: Member = {
    name: memberName(path, encoder.format),
    type: 'file',
    size: output.size,
    mode: await memberMode(path, options.mode),
    mtime: new Date(),
    content: output.read(options.signal),
  };
  const archive = await StagedFile.create(folder, near);
  try {
    await archive.write(encoder.pack([member], folder, options.signal));
    return archive;
  } catch (error) {
    await archive.discard();
    throw error;
  }
}

function memberName(path: string, format: string): string {
  const { stem } = splitName(basename(path));
  if (['', '.', '..'].includes(stem)) return 'data';
  // Zip takes a backslash for a separator and "c:" for a drive.
  return format === 'zip' ? stem.replace(/\\|(?<=^[a-z]):/gi, '_') : stem;
}

/** As private as the archive, but never executable, and always open to its owner. */
async function memberMode(path: string, given: number | undefined): Promise<number> {
  const replaced = await stat(path).catch(ignore);
  const archiveMode = given ?? replaced?.mode ?? ~process.umask();
  return (archiveMode & 0o666) | 0o600;
}
