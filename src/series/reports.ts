// Recognises the reports among the files of a folder.
import { ArcteeError, errorCode, systemError } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import { readReportSync } from '../history/read-report.js';
import type { ExportReport } from '../history/report.js';
import { forEachEntrySync } from '../storage/entries.js';
import { tryToParse } from '../template/parse.js';
import { findStamps } from './names/stamps.js';

export interface FoundReport {
  path: string;
  report: ExportReport;
}

interface Attempt {
  isReport: boolean;
  found?: FoundReport;
  /** Why the file, or a part of it, cannot be used. */
  problem?: ArcteeError;
}

const REPORT_NAME = /\.json$|^\.?[^.]*$|(report|status)(\.txt|\.log)?$/i;

/** Whether a file of this name may be a report. No other file is opened to check. */
export function hasReportName(name: string): boolean {
  return REPORT_NAME.test(name);
}

export function tryReport(path: string): Attempt {
  let report: ReturnType<typeof readReportSync>;
  try {
    report = readReportSync(path);
  } catch (cause) {
    // An unreadable file without an extension is more likely a secret key, and a warning would be mailed every night.
    const isWorthWarning = path.endsWith('.json') && errorCode(cause) !== 'ENOENT';
    const problem = isWorthWarning ? systemError(`read ${quote(path)}, which may be a report`, cause) : undefined;
    return { isReport: false, problem };
  }
  if (report === undefined) return { isReport: false };
  if (report === 'garbled') return { isReport: true, problem: unusable(path, 'is corrupt') };

  // A run that failed because of an invalid template records that template. Its row already shows the error.
  const hasBadTemplate = report.template !== null && report.status !== 'failed' && !tryToParse(report.template);
  const problem = hasBadTemplate ? unusable(path, 'has a template that arctee cannot read') : undefined;
  return { isReport: true, found: { path, report }, problem };
}

/** Returns the reports that are directly in the folder. `warn` is called if the folder cannot be listed. */
export function findReports(folder: string, warn: (error: unknown) => void): FoundReport[] {
  const reports: FoundReport[] = [];
  try {
    forEachEntrySync(folder, (name, type) => {
      const mayBeReport = type.isFile() && hasReportName(name) && findStamps(name).length === 0;
      const found = mayBeReport ? tryReport(inFolder(folder, name)).found : undefined;
      if (found) reports.push(found);
    });
  } catch (error) {
    warn(error);
  }
  return reports;
}

function unusable(path: string, problem: string): ArcteeError {
  return new ArcteeError('damaged', `the report ${quote(path)} ${problem}. The next run of its job writes a new one`);
}
