import { quote as shellQuote } from 'shlex';
import { ArcteeError, errorCode } from '../../common/errors.js';
import { formatDuration } from '../../common/units.js';
import { COUNT_RULES, hasRules, windowOf, type KeepRules } from '../../retention/policy.js';
import { flagOf } from '../job/conflicts.js';
import type { ExportOptions } from '../job/options.js';
import type { ExportOutcome } from '../outcome.js';

/** Retention runs only after an export, so a full disk stays full until someone prunes by hand. */
export function withPruneHint(outcome: ExportOutcome, options: Partial<ExportOptions>): ExportOutcome {
  const { error } = outcome;
  const isFull = ['ENOSPC', 'EDQUOT'].includes(errorCode(error?.cause) ?? '');
  if (!error || !isFull || outcome.path !== null || !hasRules(options)) return outcome;
  const line = ['arctee', 'prune', options.path ?? '', ...keepFlags(options)].map(shellQuote).join(' ');
  const hint = `Retention runs only after an export succeeds. To make room, run this, with lower numbers if need be: ${line}`;
  return { ...outcome, error: new ArcteeError(error.kind, error.message, { hint, cause: error.cause }) };
}

function keepFlags(options: KeepRules): string[] {
  const counts = COUNT_RULES.flatMap((rule) => (options[rule] ? [flagOf(rule), String(options[rule])] : []));
  if (options.keepWithin === undefined) return counts;
  const { months, ms, spelled } = windowOf(options);
  const duration = formatDuration(ms).replace(/m$|m(?=\d)/, 'min');
  return [...counts, '--keep-within', spelled || (months > 0 ? `${months}mo${duration}` : duration)];
}
