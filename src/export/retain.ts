import { findExports } from '../history/exports.js';
import { deleteUnkept } from '../history/prune.js';
import { decideRetention } from '../history/retention.js';
import type { Job } from './job.js';

export async function applyRetention({ template, options, outcome }: Job): Promise<void> {
  const decisions = decideRetention(await findExports(template), options, outcome.path ?? undefined);
  const { deleted, errors } = await deleteUnkept(template, decisions, options.signal);
  outcome.deleted = deleted;
  outcome.warnings = [...outcome.warnings, ...errors.map(({ message }) => message)];
}
