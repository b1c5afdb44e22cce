import { constants } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import { dirname, relative } from 'node:path';
import { ignore, systemError, usageError, type ErrorKind } from '../common/errors.js';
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
import { readReport } from './read-report.js';

/** After these the words of the line may have slipped, as they do when a variable after `--report` is not set. */
const MISREAD_LINE: ErrorKind[] = ['usage', 'not-found', 'not-executable'];

/** A report under an export's name would replace that export. */
export async function checkReportPath({ report, path }: Partial<ExportOptions>): Promise<void> {
  if (report === undefined) return;
  if (report === '') throw usageError('--report names no file', 'Give it one, or leave it out.');
  if (path === undefined) return;
  const isTaken = await isExportName(expandHome(report), path).catch(ignore);
  if (isTaken) {
    throw usageError(`the report ${quote(report)} has the name of an export`, 'Give --report a file of its own.');
  }
}

/** Returns its warnings: a report that cannot be written does not fail the export. */
export async function writeReport(options: Partial<ExportOptions>, outcome: ExportOutcome): Promise<string[]> {
  const { report } = options;
  if (typeof report !== 'string' || options.dryRun) return [];
  try {
    await checkReportPath(options);
  } catch {
    return []; // The run has failed already, for this reason or an earlier one.
  }
  const path = expandHome(report);
  const text = `${JSON.stringify(toReport(outcome), null, 2)}\n`;
  const mayBeMisread = outcome.error !== null && MISREAD_LINE.includes(outcome.error.kind);
  try {
    if (await isStream(path)) {
      await writeFile(path, text, { flag: constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK });
    } else if (mayBeMisread && (await holdsOtherData(path))) {
      return [`${quote(report)} is not a report, so --report has left it alone`];
    } else {
      await sweep(dirname(path));
      await writeSideFile(path, text);
    }
    return [];
  } catch (cause) {
    const { message } = systemError(`write the report ${quote(report)}`, cause);
    return [message.includes('the report') ? message : `report: ${message}`];
  }
}

function toReport({ status, error, stderr: _, ...fields }: ExportOutcome): ExportReport {
  return { status: status as ExportReport['status'], ...fields, error: error?.message ?? null };
}

/** A rename would replace /dev/null itself, or the log file behind /dev/stdout. */
async function isStream(path: string): Promise<boolean> {
  if (/^\/(dev\/(std|fd\/)|proc\/)/.test(path)) return true;
  const stats = await stat(path).catch(ignore);
  return stats !== undefined && !stats.isFile();
}

async function holdsOtherData(path: string): Promise<boolean> {
  const stats = await stat(path).catch(ignore);
  if (!stats || stats.size === 0) return false;
  return (await readReport(path)) === undefined;
}

async function isExportName(file: string, path: string): Promise<boolean> {
  const template = parseTemplate(path);
  const real = await realPath(file);
  if (real === (await realPath(expandTemplate(template, Date.now())))) return true;
  return createMatcher(template)(relative(await realPath(template.folder), real)) !== undefined;
}
