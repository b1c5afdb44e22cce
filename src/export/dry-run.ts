import { relative } from 'node:path';
import { findExports, plannedExport, sortExports } from '../history/exports.js';
import { hasRules } from '../retention/policy.js';
import { canStart, startError } from '../process/command.js';
import { planRetention } from '../retention/plan.js';
import { expandTemplate } from '../template/expand.js';
import { findMissingHooks } from './after/hooks.js';
import type { Job } from './job/job.js';
import type { StageResult } from './outcome.js';
import { announceTry } from './capture/try.js';

/** What a successful run would do at this moment. */
export async function planExport(job: Job): Promise<StageResult[]> {
  const { template, command, options } = job;
  if (command && !canStart(command)) throw startError(command);
  announceTry(job, 0);
  const now = Date.now();
  const path = expandTemplate(template, now);
  const retention = hasRules(options) ? await planDeletions(job, path, now) : {};
  return [{ status: 'planned', path }, retention, { warnings: findMissingHooks(options) }];
}

async function planDeletions({ template, options }: Job, path: string, now: number): Promise<StageResult> {
  const planned = plannedExport(template, path, relative(template.folder, path), now);
  const existing = await findExports(template);
  const others = existing.filter((found) => found.path !== path);
  const plan = await planRetention(template, sortExports([...others, planned]), options, { path, isEmpty: false });
  return { deleted: plan.doomed, warnings: plan.doubt === undefined ? [] : [plan.doubt] };
}
