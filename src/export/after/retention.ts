import { quote } from '../../common/text.js';
import { findExports } from '../../history/exports.js';
import { deleteExports } from '../../retention/delete.js';
import { planRetention } from '../../retention/plan.js';
import type { Job } from '../job/job.js';
import type { Stored } from '../publish/stored.js';

/** Returns the exports that it has deleted. */
export async function applyRetention({ template, policy, signal, warn }: Job, stored: Stored): Promise<string[]> {
  if (!policy) return [];
  const exports = await findExports(template);
  const plan = await planRetention(template, exports, policy, stored);
  const { deleted, errors } = await deleteExports(template, plan.doomed, signal);
  if (plan.doubt !== undefined) warn(plan.doubt);
  if (plan.lastWithContent !== undefined && stored.status === 'written') {
    const kept = `${quote(plan.lastWithContent)} is kept as the newest export with content`;
    warn(`the output is empty; ${kept}. To make that a failure, add --min-size 1`);
  }
  for (const { message } of errors) warn(message);
  return deleted;
}
