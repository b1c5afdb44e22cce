import { writeChecksum } from '../../storage/checksum.js';
import type { Job } from '../job/job.js';
import type { Stored } from '../publish/stored.js';

/** A file that is kept as unchanged has got its checksum already. */
export async function addChecksum({ checksum, signal }: Job, { path, file }: Stored): Promise<void> {
  if (checksum && file) await writeChecksum(path, file.handle, file.read(signal));
}
