import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Template } from '../template/parse.js';

/** Which exports to keep. An export stays if any rule keeps it. */
export interface KeepRules {
  /** The newest N. */
  keepLast?: number;
  /** The newest of each of the N latest days that have one. */
  keepDaily?: number;
  /** Likewise by ISO week. */
  keepWeekly?: number;
  keepMonthly?: number;
  keepYearly?: number;
  /** All that are less than this many milliseconds older than the newest. */
  keepWithin?: number;
}

export const COUNT_RULES = ['keepLast', 'keepDaily', 'keepWeekly', 'keepMonthly', 'keepYearly'] as const;

/** Tells whether any rule is given, and refuses those that would delete blindly. */
export function checkRules(rules: KeepRules, template: Template): boolean {
  const given = [...COUNT_RULES, 'keepWithin' as const].flatMap((rule) => rules[rule] ?? []);
  if (given.length === 0) return false;
  if (given.every((amount) => amount === 0)) {
    throw usageError('the --keep options keep nothing', 'Give at least one of them a value above zero.');
  }
  if (!template.dated) {
    throw usageError(
      `the --keep options need the year in the file names, and ${quote(template.source)} has none`,
      'Put <utcnow> in the path: the age of an export is read from its name.',
    );
  }
  return true;
}
