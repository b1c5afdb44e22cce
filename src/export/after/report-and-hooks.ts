import { dirname } from 'node:path';
import { expandHome } from '../../common/paths.js';
import { BRIEF_LIMIT, STALL_LIMIT, Stalled, tolerateStall, withinLimit } from '../../common/stall.js';
import { quote } from '../../common/text.js';
import type { ExportReport } from '../../history/report.js';
import { whileAnswering } from '../../storage/stall.js';
import { absoluteTemplate } from '../../template/absolute.js';
import type { Notifications } from '../job/notifications.js';
import { isOfOtherJob, readPreviousReport } from '../job/previous-report.js';
import { giveUpOn } from '../job/stall.js';
import { buildOutcome, mayBeMisreadLine, type ExportOutcome, type RunRecord } from '../outcome.js';
import { runHooks } from './hooks.js';
import { withPruneHint } from './prune-hint.js';
import { amendReport, checkPreviousReport, writeReport } from './report.js';

/** Ends every run: writes the report, and then runs the hooks, even if the report's folder has stalled. */
export async function reportAndRunHooks(notifications: Notifications, record: RunRecord): Promise<ExportOutcome> {
  const folder = new ReportFolder(notifications, record);
  const previous = await folder.run(() => readPreviousReport(notifications));
  const isMisread = record.finalState.status === 'failed' && mayBeMisreadLine(record.finalState.error);
  const warning = previous || isMisread ? undefined : await folder.run(() => checkPreviousReport(notifications));
  if (warning !== undefined) record.warnings.push(warning);
  const outcome = withPruneHint(await outcomeOf(notifications, record, previous), notifications);
  const reportWarnings = (await folder.run(() => writeReport(notifications, outcome))) ?? [];
  const warnings = [...outcome.warnings, ...reportWarnings, ...folder.warnings];
  const final = await runHooks(notifications, { ...outcome, warnings });
  if (final.failedHooks > outcome.failedHooks) await folder.run(() => amendReport(notifications, final));
  return final;
}

/** Puts a time limit on each step that reads or writes the report. After one step has stalled, it skips the rest. */
class ReportFolder {
  readonly warnings: string[] = [];
  readonly #notifications: Notifications;
  /** Whether the run has already timed out or stalled, so that the wait must be short. */
  readonly #isUrgent: boolean;

  constructor(notifications: Notifications, { finalState }: RunRecord) {
    this.#notifications = notifications;
    const error = finalState.status === 'failed' ? finalState.error : undefined;
    this.#isUrgent = error?.kind === 'timeout' || error?.stalledWhile !== undefined;
  }

  async run<T>(step: () => Promise<T>): Promise<T | undefined> {
    const { report, signal } = this.#notifications;
    if (report === undefined || this.warnings.length > 0) return undefined;
    const folder = dirname(expandHome(report));
    try {
      return await (this.#isUrgent ? withinLimit(step(), STALL_LIMIT) : whileAnswering(step(), folder, signal));
    } catch (error) {
      if (!(error instanceof Stalled)) throw error;
      this.warnings.push(`cannot write the report ${quote(report)}: ${await giveUpOn(folder, this.#notifications)}`);
      return undefined;
    }
  }
}

async function outcomeOf(
  notifications: Notifications,
  record: RunRecord,
  previous?: ExportReport,
): Promise<ExportOutcome> {
  const { path, template, lateAfter, minSize, report = '' } = notifications;
  const job = {
    template: path === undefined ? null : absoluteTemplate(path),
    lateAfterSeconds: lateAfter === undefined ? null : lateAfter / 1000,
    minSize: minSize ?? null,
  };
  // Comparing two paths may block on a folder that has stalled. In that case, the history of runs is kept.
  const belongsToOtherJob =
    previous && (await withinLimit(isOfOtherJob(previous, template), BRIEF_LIMIT).catch(tolerateStall));
  if (!previous || !belongsToOtherJob) return buildOutcome(record, job, previous);
  const warning =
    `${quote(report)} was last written for ${quote(previous.template ?? '')}, so its history of runs starts again. ` +
    'If two jobs share it, give each a --report of its own';
  return buildOutcome({ ...record, warnings: [...record.warnings, warning] }, job);
}
