import { writeChecksum } from '../../storage/checksum.js';
import type { Stored } from '../capture/captured.js';
import type { Job } from '../job/job.js';
import type { StageResult } from '../outcome.js';

/** A file that is kept as unchanged has got its checksum already. */
export async function addChecksum({ options }: Job, { path, file }: Stored): Promise<StageResult> {
  if (options.checksum && file) await writeChecksum(path, file.handle, file.read(options.signal));
  return {};
}
