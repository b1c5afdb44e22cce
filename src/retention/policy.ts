import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { Template } from '../template/parse.js';

/** A length of time whose months are the calendar's. */
export interface KeepWindow {
  months?: number;
  ms?: number;
  /** @internal How it was typed on the command line. */
  spelled?: string;
}

/** Which exports to keep. An export stays if any rule keeps it. */
export interface KeepRules {
  /** The newest N. */
  keepLast?: number;
  /** The newest of each of the N latest hours that have one. */
  keepHourly?: number;
  /** Likewise by day. */
  keepDaily?: number;
  /** Likewise by ISO week. */
  keepWeekly?: number;
  keepMonthly?: number;
  keepYearly?: number;
  /** All that are less than this much older than the newest. A number is milliseconds. */
  keepWithin?: number | KeepWindow;
}

export const COUNT_RULES = ['keepLast', 'keepHourly', 'keepDaily', 'keepWeekly', 'keepMonthly', 'keepYearly'] as const;

export function windowOf({ keepWithin = 0 }: KeepRules): Required<KeepWindow> {
  const window: KeepWindow = typeof keepWithin === 'number' ? { ms: keepWithin } : keepWithin;
  return { months: window.months ?? 0, ms: window.ms ?? 0, spelled: window.spelled ?? '' };
}

export function hasRules(rules: KeepRules): boolean {
  return rules.keepWithin !== undefined || COUNT_RULES.some((rule) => rules[rule] !== undefined);
}

/** Refuses rules that would delete blindly. */
export function checkRules(rules: KeepRules, template: Template): void {
  if (!hasRules(rules)) return;
  const counts = COUNT_RULES.flatMap((rule) => rules[rule] ?? []);
  const { months, ms } = windowOf(rules);
  if (!(Number.isSafeInteger(months) && months >= 0 && typeof ms === 'number' && ms >= 0)) {
    throw usageError('--keep-within must be a duration', 'Correct it, or leave it out.');
  }
  if ([...counts, months, ms].every((amount) => amount === 0)) {
    throw usageError('the --keep options keep nothing', 'Give at least one of them a value above zero.');
  }
  if (!template.dated) {
    throw usageError(
      `the --keep options need the year in the file names, and ${quote(template.source)} has none`,
      'Put <utcnow> in the path: the age of an export is read from its name.',
    );
  }
}
