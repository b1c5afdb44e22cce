import { stat } from 'node:fs/promises';
import { ArcteeError, cannot } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { plural, quote } from '../common/text.js';
import { findExports, withoutFuture, type Found } from '../history/exports.js';
import { hintOfOtherHosts } from '../history/other-hosts.js';
import { asTemplate } from '../template/as-template.js';
import type { Template } from '../template/parse.js';

/** The path that `file` means: itself, or the newest export if it is a template. */
export async function locate(file: string): Promise<string> {
  const template = await asTemplate(file);
  if (!template) return expandHome(file);
  const [newest] = await requireNewest(template, await findExports(template), 1);
  return (newest as Found).path;
}

/** The newest `count` exports, oldest first. */
export async function requireNewest(template: Template, found: Found[], count: number): Promise<Found[]> {
  const past = withoutFuture(found);
  const latest = past.slice(-count);
  if (latest.length === count) return latest;
  const has = latest.length === 0 ? 'no exports' : `only ${plural(latest.length, 'export')}`;
  const hint = await hintForTooFew(template, past.length, found.length - past.length);
  throw new ArcteeError('refused', `${quote(template.source)} has ${has}`, { hint });
}

async function hintForTooFew(template: Template, past: number, future: number): Promise<string> {
  if (future > 0) return `That leaves out ${future} dated in the future: check the clock.`;
  const otherHosts = past === 0 ? await hintOfOtherHosts(template) : undefined;
  return otherHosts ?? 'Give the template exactly as the job has it, and check that the disk is mounted.';
}

/** All of a template's exports. A missing folder is an error, not an empty history. */
export async function requireExports(template: Template): Promise<Found[]> {
  await stat(template.folder).catch(cannot(`list the folder ${quote(template.folder)}`));
  return findExports(template);
}
