import { ArcteeError, isDiskFull } from '../../common/errors.js';
import { pruneLine } from '../../retention/policy.js';
import type { Notifications } from '../job/notifications.js';
import type { ExportOutcome } from '../outcome.js';

/**
 * Adds the `arctee prune` command to the error for a full disk. Retention runs only after a successful export, so the
 * disk stays full until someone prunes by hand.
 */
export function withPruneHint(outcome: ExportOutcome, { template, policy }: Notifications): ExportOutcome {
  const { error } = outcome;
  if (!error || !isDiskFull(error) || outcome.path !== null || !template || !policy) return outcome;
  const line = pruneLine(template.source, policy);
  const hint = `Retention runs only after an export succeeds. To make room, run this, with lower numbers if need be: ${line}`;
  return { ...outcome, error: new ArcteeError(error.kind, error.message, { hint, cause: error.cause }) };
}
