import { constants } from 'node:fs';
import { stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ignore, isDiskFull, succeeds, systemError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { BRIEF_LIMIT, Stalled, withinLimit } from '../../common/stall.js';
import { quote } from '../../common/text.js';
import { readReport } from '../../history/read-report.js';
import type { ExportReport } from '../../history/report.js';
import { withFolderInUse } from '../../storage/hidden.js';
import { writeSideFile } from '../../storage/side-file.js';
import type { Notifications } from '../job/notifications.js';
import { isStream, readPreviousReport } from '../job/previous-report.js';
import { checkReportPath } from '../job/side-paths.js';
import { mayBeMisreadLine, type ExportOutcome } from '../outcome.js';
import { overwriteReport } from './report-in-place.js';

export function formatReport(outcome: ExportOutcome): string {
  return `${JSON.stringify(reportOf(outcome), null, 2)}\n`;
}

function reportOf({ status, error, stderr: _, ...fields }: ExportOutcome): ExportReport {
  return { status: status as ExportReport['status'], ...fields, error: error?.message ?? null };
}

/** Writes the report, and returns warnings. A report that cannot be written does not fail the export. */
export async function writeReport(notifications: Notifications, outcome: ExportOutcome): Promise<string[]> {
  const { report } = notifications;
  if (report === undefined || notifications.dryRun) return [];
  const name = await checkName(notifications, outcome);
  // No warning is needed: the run has already failed, because of the report's name or for an earlier reason.
  if (name === 'refused') return [];
  const path = expandHome(report);
  const mayBeExport = name === 'unknown' || (outcome.error !== null && mayBeMisreadLine(outcome.error));
  try {
    if (await isStream(path)) {
      await writeFile(path, formatReport(outcome), {
        flag: constants.O_WRONLY | constants.O_APPEND | constants.O_NONBLOCK,
      });
    } else if (mayBeExport && (await holdsOtherData(path))) {
      return [`${quote(report)} is not a report, so --report has left it alone`];
    } else {
      await replaceReport(path, outcome);
    }
    return [];
  } catch (cause) {
    const { message } = systemError(`write the report ${quote(report)}`, cause);
    return [message.includes('the report') ? message : `report: ${message}`];
  }
}

async function replaceReport(path: string, outcome: ExportOutcome): Promise<void> {
  const text = formatReport(outcome);
  try {
    await withFolderInUse(dirname(path), () => writeSideFile(path, text));
  } catch (cause) {
    // A mount may report a full disk with any errno. So a failed run, which must be recorded, always tries to
    // overwrite.
    const isNeeded = outcome.error !== null || isDiskFull(systemError('write the report', cause));
    const mayOverwrite = isNeeded && (await readReport(path)) !== undefined;
    const isWritten = mayOverwrite && (await succeeds(overwriteReport(path, reportOf(outcome), text)));
    if (!isWritten) throw cause;
  }
}

/** Writes the report again, with more warnings. A stream is skipped, because it must get only one report. */
export async function amendReport(notifications: Notifications, outcome: ExportOutcome): Promise<void> {
  const isFile = (await readPreviousReport(notifications)) !== undefined;
  if (isFile) await writeReport(notifications, outcome);
}

/**
 * Checks that the report does not have the name of an export. Returns `unknown` if the destination has stalled, which
 * can happen while the report's own disk still works.
 */
async function checkName(
  notifications: Notifications,
  { error }: ExportOutcome,
): Promise<'free' | 'refused' | 'unknown'> {
  if (error?.stalledWhile) return 'unknown';
  try {
    await withinLimit(checkReportPath(notifications), BRIEF_LIMIT);
    return 'free';
  } catch (cause) {
    return cause instanceof Stalled ? 'unknown' : 'refused';
  }
}

/** Returns a warning if this run is about to replace a file that is not a valid report, such as a corrupt one. */
export async function checkPreviousReport({ report }: Notifications): Promise<string | undefined> {
  if (report === undefined || (await isStream(expandHome(report)))) return undefined;
  const isOtherData = await holdsOtherData(expandHome(report));
  return isOtherData ? `${quote(report)} cannot be read as a report, so its history of runs starts again` : undefined;
}

async function holdsOtherData(path: string): Promise<boolean> {
  const stats = await stat(path).catch(ignore);
  if (!stats || stats.size === 0) return false;
  return (await readReport(path)) === undefined;
}
