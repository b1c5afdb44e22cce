import { findExports, findNewest, type Found } from '../../history/exports.js';
import type { Job } from './job.js';

/** Under `every`, an export that is young enough for the run to be skipped. */
export async function findRecentExport({ template, every }: Job): Promise<Found | undefined> {
  if (every === undefined) return undefined;
  const newest = findNewest(await findExports(template))?.found;
  if (!newest) return undefined;
  const age = Date.now() - newest.ms;
  // A time in the future says nothing of an export's age, and one export too many does no harm.
  return age >= 0 && age < every ? newest : undefined;
}
