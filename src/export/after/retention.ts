import { findExports } from '../../history/exports.js';
import { deleteExports } from '../../retention/delete.js';
import type { FormatHints } from '../../retention/emptiness.js';
import { planRetention } from '../../retention/plan.js';
import type { Job } from '../job/job.js';
import type { Stored } from '../publish/stored.js';

/** Deletes the old exports that retention does not keep, and returns their paths. */
export async function applyRetention(job: Job, { path, status, isEmpty }: Stored): Promise<string[]> {
  const { template, policy, signal, warn } = job;
  if (!policy || signal?.aborted) return [];
  const exports = await findExports(template);
  const plan = await planRetention(template, exports, policy, {
    ...formatHintsOf(job),
    path,
    isEmpty,
    isNew: status === 'written',
  });
  const { deleted, errors } = await deleteExports(template, plan.toDelete, signal);
  if (plan.refusal !== undefined) warn(plan.refusal);
  for (const warning of plan.warnings) warn(warning);
  for (const { message } of errors) warn(message);
  return deleted;
}

function formatHintsOf({ format, compressionCmd }: Job): FormatHints {
  return {
    encoding: format.chosenBy === 'option' ? format.encoding : undefined,
    isFiltered: compressionCmd !== undefined,
  };
}
