import { writeChecksum } from '../../storage/checksum.js';
import type { Job } from '../job/job.js';
import type { Stored } from '../publish/stored.js';

/** Writes the checksum of a new export. An unchanged export has already got its checksum from `findUnchanged`. */
export async function addChecksum({ checksum, signal }: Job, { path, file }: Stored): Promise<void> {
  if (checksum && file) await writeChecksum(path, file.handle, file.read(signal));
}
