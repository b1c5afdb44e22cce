import { relative } from 'node:path';
import { findExports, type Found } from '../history/exports.js';
import { decideRetention, unkept } from '../history/retention.js';
import { canStart, startError } from '../process/command.js';
import { expandTemplate } from '../template/expand.js';
import { createMatcher } from '../template/match.js';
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
    const moment = createMatcher(template, now)(relative(template.folder, path))?.moment;
    const planned: Found[] = moment ? [{ path, ...moment, future: false, linked: false }] : [];
    const others = (await findExports(template)).filter((found) => found.path !== path);
    outcome.deleted = unkept(decideRetention([...others, ...planned], options, path));
  }
  Object.assign(outcome, { status: 'planned', path });
}
