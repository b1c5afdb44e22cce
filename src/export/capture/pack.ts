import { stat } from 'node:fs/promises';
import { basename, extname } from 'node:path';
import { ignore } from '../../common/errors.js';
import { splitName } from '../../formats/names.js';
import type { Member } from '../../formats/types.js';
import type { Spool } from '../../storage/spool.js';
import type { StagedFile } from '../../storage/staged-file.js';
import type { ReadyJob } from '../job/prepare.js';
import { encode } from './encode.js';
import { OutputFile } from './output-file.js';

export interface Packed {
  archive: StagedFile;
  warnings: string[];
}

/**
 * Packs the output as the only member of a zip, tar or 7z. This must wait until the command has ended: a tar header
 * needs the size, and the member is named after the file, whose placeholders are expanded only after the try.
 */
export async function packAs(job: ReadyJob, output: Spool, path: string): Promise<Packed> {
  const member: Member = {
    name: memberName(job, path),
    type: 'file',
    size: output.size,
    mode: await memberMode(path, job.mode),
    mtime: new Date(),
    content: output.read(job.signal),
  };
  const outputFile = new OutputFile(job);
  try {
    const encoded = encode(job, { treatment: 'pack', member }, job.signal);
    const archive = await outputFile.stage(encoded.bytes);
    await archive.finishWriting();
    return { archive, warnings: await encoded.finishVerifying(archive) };
  } catch (error) {
    await outputFile.discard();
    throw error;
  }
}

function memberName({ encoder: { format }, compressionCmd, encryption }: ReadyJob, path: string): string {
  // With a filter or encryption, the last extension belongs to that outer layer, as in `x.zip.age` and `x.zip.gpg`.
  const inner = splitName(basename(path, extname(path)));
  const { stem } = (compressionCmd ?? encryption) && inner.container ? inner : splitName(basename(path));
  if (['', '.', '..'].includes(stem)) return 'data';
  // In a zip, a backslash is read as a separator, and "c:" as a drive.
  return format === 'zip' ? stem.replace(/\\|(?<=^[a-z]):/gi, '_') : stem;
}

/** Returns the archive's mode, but without execute permission, and always readable and writable by the owner. */
async function memberMode(path: string, given: number | undefined): Promise<number> {
  const replaced = await stat(path).catch(ignore);
  const archiveMode = given ?? replaced?.mode ?? ~process.umask();
  return (archiveMode & 0o666) | 0o600;
}
