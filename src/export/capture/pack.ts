import { stat } from 'node:fs/promises';
import { basename, extname } from 'node:path';
import { ignore } from '../../common/errors.js';
import { splitName } from '../../formats/names.js';
import type { Member } from '../../formats/types.js';
import type { Spool } from '../../storage/spool.js';
import { StagedFile } from '../../storage/staged-file.js';
import { throughCustomFilter } from './custom-filter.js';
import type { Job } from '../job/job.js';

/**
 * Packs the output as the one member of a zip, tar or 7z. That has to wait until now: a tar header needs the size,
 * and the member is named after the file, whose placeholders are expanded only after the try.
 */
export async function packAs(job: Job, output: Spool, path: string): Promise<StagedFile> {
  const { encoder, folder, near, options } = job;
  const member: Member = {
    name: memberName(job, path),
    type: 'file',
    size: output.size,
    mode: await memberMode(path, options.mode),
    mtime: new Date(),
    content: output.read(options.signal),
  };
  const archive = await StagedFile.create(folder, near);
  try {
    const packed = encoder.pack([member], folder, options.signal);
    const filtered = job.filter ? throughCustomFilter(job.filter, packed, job.stderr, options.signal) : packed;
    await archive.write(job.encryption?.encrypt(filtered, options.signal) ?? filtered);
    return archive;
  } catch (error) {
    await archive.discard();
    throw error;
  }
}

function memberName({ encoder: { format }, filter, encryption }: Job, path: string): string {
  // The last extension is then that of the outer layer, as in `x.zip.age` and `x.zip.gpg`.
  const inner = splitName(basename(path, extname(path)));
  const { stem } = (filter ?? encryption) && inner.container ? inner : splitName(basename(path));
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
