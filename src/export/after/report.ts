import { constants } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ignore, systemError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { quote } from '../../common/text.js';
import { readReport, type ExportReport } from '../../history/report.js';
import { workIn } from '../../storage/hidden.js';
import { writeSideFile } from '../../storage/side-file.js';
import { isSameTemplate } from '../../template/identity.js';
import { tryToParse } from '../../template/parse.js';
import type { Audience } from '../job/audience.js';
import { checkReportPath } from '../job/side-paths.js';
import { mayBeMisreadLine, type ExportOutcome } from '../outcome.js';

export function formatReport({ status, error, stderr: _, ...fields }: ExportOutcome): string {
  const report: ExportReport = { status: status as ExportReport['status'], ...fields, error: error?.message ?? null };
  return `${JSON.stringify(report, null, 2)}\n`;
}

/** The report that this run's will replace. */
export async function readPreviousReport({ report }: Audience): Promise<ExportReport | undefined> {
  if (report === undefined || (await isStream(expandHome(report)))) return undefined;
  return readReport(expandHome(report));
}

/** Whether the report names another template than the job's, however the two are spelled. */
export async function isOfOtherJob(report: ExportReport, { template }: Pick<Audience, 'template'>): Promise<boolean> {
  const earlier = report.template === null ? undefined : tryToParse(report.template);
  return earlier !== undefined && template !== undefined && !(await isSameTemplate(earlier, template));
}

/** Returns its warnings: a report that cannot be written does not fail the export. */
export async function writeReport(audience: Audience, outcome: ExportOutcome): Promise<string[]> {
  const { report } = audience;
  if (report === undefined || audience.dryRun) return [];
  try {
    await checkReportPath(audience);
  } catch {
    return []; // The run has failed already, for this reason or an earlier one.
  }
  const path = expandHome(report);
  const text = formatReport(outcome);
  const mayBeMisread = outcome.error !== null && mayBeMisreadLine(outcome.error);
  try {
    if (await isStream(path)) {
      await writeFile(path, text, { flag: constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK });
    } else if (mayBeMisread && (await holdsOtherData(path))) {
      return [`${quote(report)} is not a report, so --report has left it alone`];
    } else {
      await workIn(dirname(path), () => writeSideFile(path, text));
    }
    return [];
  } catch (cause) {
    const { message } = systemError(`write the report ${quote(report)}`, cause);
    return [message.includes('the report') ? message : `report: ${message}`];
  }
}

/** Writes the report again, with more warnings. A stream has had its one report, and gets no second. */
export async function amendReport(audience: Audience, outcome: ExportOutcome): Promise<void> {
  const isFile = (await readPreviousReport(audience)) !== undefined;
  if (isFile) await writeReport(audience, outcome);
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
