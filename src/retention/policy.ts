import { quote as shellQuote } from 'shlex';
import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { formatDuration, parseSpan } from '../common/units.js';
import { option, type GivenOptions, type ValueKind } from '../options/declare.js';
import { DURATION, limited, NUMBER, wholeNumbers } from '../options/values.js';
import type { Template } from '../template/parse.js';

/** A length of time for `keepWithin`: a number of calendar months plus a number of milliseconds. */
export interface KeepWindow {
  months?: number;
  ms?: number;
  /** @internal The duration as it was typed on the command line. */
  spelled?: string;
}

export interface Window {
  months: number;
  ms: number;
  /** The duration as it was typed on the command line. Undefined if it came through the library. */
  spelled?: string;
}

const COUNT = limited(NUMBER, wholeNumbers(0, Infinity, 'a whole number'));

export const WINDOW: ValueKind<number | KeepWindow> = {
  name: DURATION.name,
  expected: DURATION.expected,
  parse(spelled) {
    const span = parseSpan(spelled);
    return span && { ...span, spelled };
  },
  type: {
    expected: 'a number, or an object with months or ms',
    fits(value) {
      if (typeof value !== 'object' || value === null) return typeof value === 'number';
      return Object.keys(value).every((key) => ['months', 'ms', 'spelled'].includes(key));
    },
  },
  limit: {
    expected: 'a duration',
    allows(value) {
      const { months, ms } = windowOf(value);
      return Number.isSafeInteger(months) && months >= 0 && typeof ms === 'number' && ms >= 0;
    },
  },
};

/** Which exports to keep. An export is kept if at least one rule keeps it. */
export const KEEP_OPTIONS = {
  /** Keep the newest N exports. */
  keepLast: option('--keep-last', COUNT, 'Keep the newest N exports'),
  /** Keep the newest export of each of the last N hours. Only hours that have an export count. */
  keepHourly: option('--keep-hourly', COUNT, 'Keep one export for each of the last N hours'),
  /** Keep the newest export of each of the last N days. Only days that have an export count. */
  keepDaily: option('--keep-daily', COUNT, 'Keep one export for each of the last N days', { summary: true }),
  /**
   * Keep the newest export of each of the last N weeks. Only weeks that have an export count. Weeks begin on Monday.
   */
  keepWeekly: option('--keep-weekly', COUNT, 'Keep one export for each of the last N weeks'),
  /** Keep the newest export of each of the last N months. Only months that have an export count. */
  keepMonthly: option('--keep-monthly', COUNT, 'Keep one export for each of the last N months'),
  /** Keep the newest export of each of the last N years. Only years that have an export count. */
  keepYearly: option('--keep-yearly', COUNT, 'Keep one export for each of the last N years'),
  /**
   * Keep every export that is less than this duration older than the newest export. Give a number of milliseconds, or a
   * `KeepWindow` to count calendar months.
   */
  keepWithin: option('--keep-within', WINDOW, 'Keep every export that is less than DURATION older than the newest'),
};

export type KeepRules = GivenOptions<typeof KEEP_OPTIONS>;

const COUNT_RULES = ['keepLast', 'keepHourly', 'keepDaily', 'keepWeekly', 'keepMonthly', 'keepYearly'] as const;

export type CountRule = (typeof COUNT_RULES)[number];

export interface Policy {
  /** The rules whose count is above zero, in the order of COUNT_RULES. */
  counts: Map<CountRule, number>;
  window?: Window;
}

export function hasRules(rules: KeepRules): boolean {
  return rules.keepWithin !== undefined || COUNT_RULES.some((rule) => rules[rule] !== undefined);
}

export function policyOf(rules: KeepRules): Policy {
  const counts = new Map<CountRule, number>();
  for (const rule of COUNT_RULES) if (rules[rule]) counts.set(rule, rules[rule]);
  return { counts, window: rules.keepWithin === undefined ? undefined : windowOf(rules.keepWithin) };
}

/**
 * Returns the policy, or undefined if there are no rules. Throws a usage error if the rules keep nothing, or if the
 * file names have no year.
 */
export function readPolicy(rules: KeepRules, template: Template): Policy | undefined {
  if (!hasRules(rules)) return undefined;
  const policy = policyOf(rules);
  if (policy.counts.size === 0 && !policy.window?.months && !policy.window?.ms) {
    throw usageError('the --keep options keep nothing', 'Give at least one of them a value above zero.');
  }
  if (!template.dated) {
    throw usageError(
      `the --keep options need the year in the file names, and ${quote(template.source)} has none`,
      'Put <utcnow> in the path: the age of an export is read from its name.',
    );
  }
  return policy;
}

/** Returns the rule's name on the command line, such as `keep-daily` for `keepDaily`. */
export function ruleName(rule: CountRule): string {
  return rule.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
}

/** Returns the `arctee prune` command line that applies the policy by hand. */
export function pruneLine(template: string, { counts, window }: Policy): string {
  const words = ['arctee', 'prune', template];
  for (const [rule, count] of counts) words.push(`--${ruleName(rule)}`, String(count));
  if (window) words.push('--keep-within', window.spelled || formatWindow(window));
  return words.map(shellQuote).join(' ');
}

function formatWindow({ months, ms }: Window): string {
  const duration = formatDuration(ms).replace(/m$|m(?=\d)/, 'min');
  return months > 0 ? `${months}mo${duration}` : duration;
}

function windowOf(given: number | KeepWindow): Window {
  if (typeof given === 'number') return { months: 0, ms: given };
  return { months: given.months ?? 0, ms: given.ms ?? 0, spelled: given.spelled };
}
