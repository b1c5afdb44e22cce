import { constants } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { ignore, systemError, usageError } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { quote } from '../common/text.js';
import { sweep } from '../storage/hidden.js';
import { writeSideFile } from '../storage/side-file.js';
import { realPath } from '../storage/target.js';
import { expandTemplate } from '../template/expand.js';
import { createMatcher } from '../template/match.js';
import { parseTemplate } from '../template/parse.js';
import type { ExportOptions } from './options.js';
import type { ExportOutcome, ExportReport } from './outcome.js';

/** A report under an export's name would replace that export. */
export async function checkReportPath(report: string, path: string | undefined): Promise<void> {
  if (report === '') throw usageError('--report names no file', 'Give it one, or leave it out.');
  if (path !== undefined && (await isExportName(expandHome(report), path).catch(ignore))) {
    throw usageError(`the report ${quote(report)} has the name of an export`, 'Give --report a file of its own.');
  }
}

/** A report that cannot be written is a warning: the export stands. */
export async function writeReport(options: Partial<ExportOptions>, outcome: ExportOutcome): Promise<void> {
  const { report = '' } = options;
  if (options.dryRun) return;
  const { status, error, stderr: _, ...fields } = outcome;
  const json: ExportReport = { status: status as ExportReport['status'], ...fields, error: error?.message ?? null };
  const text = `${JSON.stringify(json, null, 2)}\n`;
  const path = expandHome(report);
  try {
    await checkReportPath(report, options.path);
  } catch {
    return;
  }
  try {
    // A rename would replace /dev/null itself, or the log file behind /dev/stdout.
    const isStream = /^\/(dev\/(std|fd\/)|proc\/)/.test(path) || (await stat(path).catch(ignore))?.isFile() === false;
    if (isStream) await writeFile(path, text, { flag: constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK });
    else await sweep(dirname(path)).then(() => writeSideFile(path, text));
  } catch (cause) {
    const { message } = systemError(`write the report ${quote(report)}`, cause);
    outcome.warnings.push(message.includes('the report') ? message : `report: ${message}`);
  }
}

async function isExportName(file: string, path: string): Promise<boolean> {
  const template = parseTemplate(path);
  const real = await realPath(file);
  if (real === (await realPath(expandTemplate(template, Date.now())))) return true;
  return createMatcher(template)(relative(await realPath(template.folder), real)) !== undefined;
}
