import { hasRules } from '../history/rules.js';
import { describeOrderFlaw } from '../template/mend-order.js';
import { parseTemplate } from '../template/parse.js';
import { describeSlips } from '../template/slips.js';
import type { ExportOptions } from './options.js';
import type { StageResult } from './outcome.js';

/** Warns of a path that works, but is unlikely to be what was meant. */
export function findDoubts(options: ExportOptions): StageResult {
  const template = parseTemplate(options.path);
  const warnings = describeSlips(options.path);
  const flaw = describeOrderFlaw(template);
  // With retention, the flaw is reported as the reason why nothing was deleted.
  if (flaw !== undefined && !hasRules(options)) warnings.push(flaw);
  return { warnings };
}
