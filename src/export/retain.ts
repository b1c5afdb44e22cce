import { quote } from '../common/text.js';
import { findExports } from '../history/exports.js';
import { deleteExports } from '../history/prune.js';
import { planRetention } from '../reading/retention-plan.js';
import type { Job } from './job.js';

export async function applyRetention({ template, options, outcome }: Job): Promise<void> {
  const current = { path: outcome.path ?? '', isEmpty: outcome.bytesIn === 0 };
  const plan = await planRetention(template, await findExports(template), options, current);
  const { deleted, errors } = await deleteExports(template, plan.doomed, options.signal);
  outcome.deleted = deleted;
  if (plan.doubt !== undefined) outcome.warnings.push(plan.doubt);
  if (plan.lastWithContent !== undefined && outcome.status === 'written') {
    const kept = `${quote(plan.lastWithContent)} is kept as the newest export with content`;
    outcome.warnings.push(`the output is empty; ${kept}. To make that a failure, add --min-size 1`);
  }
  outcome.warnings = [...outcome.warnings, ...errors.map(({ message }) => message)];
}
