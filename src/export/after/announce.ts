import { absoluteTemplate } from '../../template/absolute.js';
import type { Audience } from '../job/audience.js';
import { buildOutcome, type ExportOutcome, type RunRecord } from '../outcome.js';
import { runHooks } from './hooks.js';
import { withPruneHint } from './prune-hint.js';
import { amendReport, readPreviousReport, writeReport } from './report.js';

/** Ends every run: the report, and then the hooks. */
export async function announce(audience: Audience, record: RunRecord): Promise<ExportOutcome> {
  const template = audience.path === undefined ? undefined : absoluteTemplate(audience.path);
  const previous = await readPreviousReport(audience);
  const outcome = withPruneHint(buildOutcome(record, template, previous), audience);
  const reportWarnings = await writeReport(audience, outcome);
  const hookWarnings = await runHooks(audience, outcome);
  const final = { ...outcome, warnings: [...outcome.warnings, ...reportWarnings, ...hookWarnings] };
  if (hookWarnings.length > 0) await amendReport(audience, final);
  return final;
}
