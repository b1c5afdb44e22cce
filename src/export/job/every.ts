import { findExports, findNewest } from '../../history/exports.js';
import type { Job } from './job.js';
import type { StageResult } from '../outcome.js';

/** Under `every`, the run is skipped if there is an export young enough. */
export async function findRecentExport({ template, options }: Job): Promise<StageResult | undefined> {
  if (options.every === undefined) return undefined;
  const newest = findNewest(await findExports(template))?.found;
  if (!newest) return undefined;
  const age = Date.now() - newest.ms;
  // A time in the future says nothing of an export's age, and one export too many does no harm.
  const isRecent = age >= 0 && age < options.every;
  return isRecent ? { status: 'skipped', path: newest.path } : undefined;
}
