import { quote } from '../../common/text.js';
import { findExports } from '../../history/exports.js';
import { deleteExports } from '../../retention/delete.js';
import { hasRules } from '../../retention/policy.js';
import { planRetention } from '../../retention/plan.js';
import type { Stored } from '../capture/captured.js';
import type { Job } from '../job/job.js';
import type { StageResult } from '../outcome.js';

export async function applyRetention({ template, options }: Job, stored: Stored): Promise<StageResult> {
  if (!hasRules(options)) return {};
  const exports = await findExports(template);
  const plan = await planRetention(template, exports, options, stored);
  const { deleted, errors } = await deleteExports(template, plan.doomed, options.signal);
  const warnings = plan.doubt === undefined ? [] : [plan.doubt];
  if (plan.lastWithContent !== undefined && stored.status === 'written') {
    const kept = `${quote(plan.lastWithContent)} is kept as the newest export with content`;
    warnings.push(`the output is empty; ${kept}. To make that a failure, add --min-size 1`);
  }
  const failures = errors.map(({ message }) => message);
  return { deleted, warnings: [...warnings, ...failures] };
}
