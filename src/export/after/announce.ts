import { quote } from '../../common/text.js';
import { absoluteTemplate } from '../../template/absolute.js';
import type { Audience } from '../job/audience.js';
import { buildOutcome, type ExportOutcome, type RunRecord } from '../outcome.js';
import { runHooks } from './hooks.js';
import { withPruneHint } from './prune-hint.js';
import { amendReport, isOfOtherJob, readPreviousReport, writeReport } from './report.js';

/** Ends every run: the report, and then the hooks. */
export async function announce(audience: Audience, record: RunRecord): Promise<ExportOutcome> {
  const outcome = withPruneHint(await outcomeOf(audience, record), audience);
  const reportWarnings = await writeReport(audience, outcome);
  const final = await runHooks(audience, { ...outcome, warnings: [...outcome.warnings, ...reportWarnings] });
  if (final.failedHooks > outcome.failedHooks) await amendReport(audience, final);
  return final;
}

async function outcomeOf(audience: Audience, record: RunRecord): Promise<ExportOutcome> {
  const { path, lateAfter, report = '' } = audience;
  const job = {
    template: path === undefined ? null : absoluteTemplate(path),
    lateAfterSeconds: lateAfter === undefined ? null : lateAfter / 1000,
  };
  const previous = await readPreviousReport(audience);
  if (!previous || !(await isOfOtherJob(previous, audience))) return buildOutcome(record, job, previous);
  const warning =
    `${quote(report)} was last written for ${quote(previous.template ?? '')}, so its record of runs begins anew. ` +
    'If two jobs share it, give each a --report of its own';
  return buildOutcome({ ...record, warnings: [...record.warnings, warning] }, job);
}
