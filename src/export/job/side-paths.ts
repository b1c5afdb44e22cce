// The report and the latest link must not have the name of an export, because they would replace that export.
import { basename, dirname, join, relative } from 'node:path';
import { ignore, usageError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { quote } from '../../common/text.js';
import { realPath } from '../../storage/target.js';
import { expandTemplate } from '../../template/expand.js';
import { createMatcher } from '../../template/match.js';
import type { Template } from '../../template/parse.js';
import type { Job } from './job.js';

export async function checkSidePaths(job: Job): Promise<void> {
  await checkReportPath(job);
  await checkLinkPath(job);
}

export async function checkReportPath({ report, template }: { report?: string; template?: Template }): Promise<void> {
  if (report === undefined) return;
  if (report === '') throw usageError('--report names no file', 'Give it one, or leave it out.');
  if (template === undefined) return;
  const isTaken = await isExportName(expandHome(report), template, realPath).catch(ignore);
  if (isTaken) {
    throw usageError(`the report ${quote(report)} has the name of an export`, 'Give --report a file of its own.');
  }
}

async function checkLinkPath({ latestLink, template, report }: Job): Promise<void> {
  if (!latestLink) return;
  const link = expandTemplate(latestLink, Date.now());
  const isExport = await isExportName(link, template, realPlace).catch(ignore);
  // If the report had the link's name, it would be written through the link, over the export.
  const isReport = report !== undefined && (await realPlace(expandHome(report))) === (await realPlace(link));
  if (!isExport && !isReport) return;
  const problem = `the link ${quote(latestLink.source)} has the name of ${isExport ? 'an export' : 'the report'}`;
  throw usageError(problem, 'Give --latest-link a name of its own.');
}

/** Like `realPath`, but a symlink at the end of the path is not followed. */
export async function realPlace(path: string): Promise<string> {
  return join(await realPath(dirname(path)), basename(path));
}

async function isExportName(
  file: string,
  template: Template,
  resolve: (path: string) => Promise<string>,
): Promise<boolean> {
  const real = await resolve(file);
  const nextExport = await resolve(expandTemplate(template, Date.now()));
  if (real === nextExport) return true;
  const match = createMatcher(template);
  const folder = await realPath(template.folder);
  return match(relative(folder, real)) !== undefined;
}
