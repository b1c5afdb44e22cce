// Reads the previous run's report, which this run will replace.
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ignore } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { tolerateStall } from '../../common/stall.js';
import { readReport } from '../../history/read-report.js';
import type { ExportReport } from '../../history/report.js';
import { whileAnswering } from '../../storage/stall.js';
import { isSameTemplate } from '../../template/identity.js';
import { tryToParse, type Template } from '../../template/parse.js';
import type { Job } from './job.js';

export async function readPreviousReport({ report }: Pick<Job, 'report'>): Promise<ExportReport | undefined> {
  if (report === undefined || (await isStream(expandHome(report)))) return undefined;
  return readReport(expandHome(report));
}

/**
 * Returns the previous report, or undefined if another job wrote it. It also returns undefined if the report's mount
 * has stalled, because that must not prevent the export.
 */
export async function readOwnReport(job: Job): Promise<ExportReport | undefined> {
  const folder = dirname(expandHome(job.report ?? ''));
  const report = await whileAnswering(readPreviousReport(job), folder).catch(tolerateStall);
  return report && !(await isOfOtherJob(report, job.template)) ? report : undefined;
}

/** Returns true if the report belongs to another template. Two ways to write the same path count as one template. */
export async function isOfOtherJob(report: ExportReport, template: Template | undefined): Promise<boolean> {
  const earlier = report.template === null ? undefined : tryToParse(report.template);
  return earlier !== undefined && template !== undefined && !(await isSameTemplate(earlier, template));
}

/**
 * Returns true if the path is a stream, or anything else that is not a regular file. Such a report must not be written
 * by a rename, which would replace /dev/null itself, or the log file behind /dev/stdout.
 */
export async function isStream(path: string): Promise<boolean> {
  if (/^\/(dev\/(std|fd\/)|proc\/)/.test(path)) return true;
  const stats = await stat(path).catch(ignore);
  return stats !== undefined && !stats.isFile();
}
