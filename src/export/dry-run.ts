import { relative } from 'node:path';
import { findExports, plannedExport, sortExports } from '../history/exports.js';
import { canStart, startError } from '../process/command.js';
import { planRetention } from '../reading/retention-plan.js';
import { expandTemplate } from '../template/expand.js';
import type { Job } from './job.js';
import { announceTry } from './try.js';

/** Fills in the outcome as a successful run at this moment would. */
export async function planExport(job: Job): Promise<void> {
  const { template, command, options, outcome } = job;
  if (command && !canStart(command)) throw startError(command);
  announceTry(job);
  const now = Date.now();
  const path = expandTemplate(template, now);
  if (job.prunes) {
    const planned = plannedExport(template, path, relative(template.folder, path), now);
    const others = (await findExports(template)).filter((found) => found.path !== path);
    const plan = await planRetention(template, sortExports([...others, planned]), options, { path, isEmpty: false });
    outcome.deleted = plan.doomed;
    if (plan.doubt !== undefined) outcome.warnings.push(plan.doubt);
  }
  Object.assign(outcome, { status: 'planned', path });
}
