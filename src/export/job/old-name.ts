import { ignore } from '../../common/errors.js';
import { plural, quote } from '../../common/text.js';
import { findOtherFormats } from '../../history/other-formats.js';
import { policyOf, pruneLine } from '../../retention/policy.js';
import type { Job } from './job.js';

/**
 * Warns on the first run after the job's extension has changed. Retention and --max-shrink do not see the exports that
 * have the old extension.
 */
export async function warnOfOldName({ template, policy, maxShrink, warn }: Job): Promise<void> {
  if (!policy && maxShrink === undefined) return;
  const options = [policy && 'the --keep options', maxShrink !== undefined && '--max-shrink'].filter(Boolean);
  const others = (await findOtherFormats(template).catch(ignore)) ?? [];
  for (const { template: old, count } of others) {
    const problem = `${quote(old.source)} has ${plural(count, 'export')}, no longer seen by ${options.join(' or ')} under the new name`;
    const line = pruneLine(old.source, policy ?? policyOf({ keepLast: 1 }));
    warn(
      `${problem}. ${old.dated ? `To apply the same --keep options to them, run: ${line}` : 'Delete what you no longer need by hand'}`,
    );
  }
}
