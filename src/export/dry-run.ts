import { stat } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { succeeds } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { quote } from '../common/text.js';
import { findExports, plannedExport, sortExports } from '../history/exports.js';
import { canStart, startError } from '../process/command.js';
import { planRetention } from '../retention/plan.js';
import { expandTemplate } from '../template/expand.js';
import { emitTryEvent } from './capture/try.js';
import type { Job } from './job/job.js';
import type { ReadyJob } from './job/prepare.js';
import type { FinalState } from './outcome.js';

/** Returns what a successful run would write and delete at this moment. */
export async function planExport(job: ReadyJob): Promise<FinalState> {
  const { template, command } = job;
  if (command && !canStart(command)) throw startError(command);
  emitTryEvent(job, 0);
  const now = Date.now();
  const path = expandTemplate(template, now);
  const deleted = await planDeletions(job, path, now);
  warnOfMissingPrograms(job);
  await warnOfMissingReportFolder(job);
  return { status: 'planned', path, deleted };
}

function warnOfMissingPrograms({ before, after, upload, onSuccess, onFailure, warn }: Job): void {
  const commandsByFlag = {
    '--before': before,
    '--after': after,
    '--upload': upload,
    '--on-success': onSuccess,
    '--on-failure': onFailure,
  };
  for (const [flag, commands] of Object.entries(commandsByFlag)) {
    for (const command of commands) if (!canStart(command)) warn(`${flag}: ${startError(command).message}`);
  }
}

async function warnOfMissingReportFolder({ report, template, mkdir, warn }: Job): Promise<void> {
  const folder = report === undefined ? '.' : dirname(expandHome(report));
  const willBeMade = mkdir && !relative(folder, template.folder).startsWith('..');
  const exists = await succeeds(stat(folder));
  if (!exists && !willBeMade) warn(`--report: the folder ${quote(folder)} does not exist. Create it`);
}

async function planDeletions({ template, policy, warn }: Job, path: string, now: number): Promise<string[]> {
  if (!policy) return [];
  const planned = plannedExport(template, path, relative(template.folder, path), now);
  const existing = await findExports(template);
  const others = existing.filter((found) => found.path !== path);
  const exports = await sortExports([...others, planned]);
  const plan = await planRetention(template, exports, policy, {
    path,
    isEmpty: false,
    isNew: true,
  });
  if (plan.refusal !== undefined) warn(plan.refusal);
  for (const warning of plan.warnings) warn(warning);
  return plan.toDelete;
}
