import { quote as shellQuote } from 'shlex';
import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { formatDuration, parseSpan } from '../common/units.js';
import { option, type GivenOptions, type ValueKind } from '../options/declare.js';
import { DURATION, limited, NUMBER, wholeNumbers } from '../options/values.js';
import type { Template } from '../template/parse.js';

/** A length of time whose months are the calendar's. */
export interface KeepWindow {
  months?: number;
  ms?: number;
  /** @internal How it was typed on the command line. */
  spelled?: string;
}

export interface Window {
  months: number;
  ms: number;
  /** Only the command line has a spelling. */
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

/** Which exports to keep. An export stays if any rule keeps it. */
export const KEEP_OPTIONS = {
  /** Keep the newest N exports. */
  keepLast: option('--keep-last', COUNT, 'Keep the newest N exports'),
  /** Keep the newest of each of the N latest hours that have one. */
  keepHourly: option('--keep-hourly', COUNT, 'Keep one export for each of the last N hours'),
  /** Likewise by day. */
  keepDaily: option('--keep-daily', COUNT, 'Keep one export for each of the last N days', { summary: true }),
  /** Likewise by ISO week. */
  keepWeekly: option('--keep-weekly', COUNT, 'Keep one export for each of the last N weeks'),
  keepMonthly: option('--keep-monthly', COUNT, 'Keep one export for each of the last N months'),
  keepYearly: option('--keep-yearly', COUNT, 'Keep one export for each of the last N years'),
  /** Keep all that are less than this much older than the newest. A number is milliseconds. */
  keepWithin: option('--keep-within', WINDOW, 'Keep every export that is less than DURATION older than the newest'),
};

export type KeepRules = GivenOptions<typeof KEEP_OPTIONS>;

const COUNT_RULES = ['keepLast', 'keepHourly', 'keepDaily', 'keepWeekly', 'keepMonthly', 'keepYearly'] as const;

export type CountRule = (typeof COUNT_RULES)[number];

export interface Policy {
  /** The rules that keep anything, in the order of COUNT_RULES. */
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

/** Undefined if there are no rules. It refuses those that would delete blindly. */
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

/** `keepDaily` is `keep-daily`. */
export function ruleName(rule: CountRule): string {
  return rule.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`);
}

/** The shell line that applies the policy by hand. */
export function pruneLine(template: string, { counts, window }: Policy): string {
  const words = ['arctee', 'prune', template];
  for (const [rule, count] of counts) words.push(`--${ruleName(rule)}`, String(count));
  if (window) words.push('--keep-within', window.spelled || spellWindow(window));
  return words.map(shellQuote).join(' ');
}

function spellWindow({ months, ms }: Window): string {
  const duration = formatDuration(ms).replace(/m$|m(?=\d)/, 'min');
  return months > 0 ? `${months}mo${duration}` : duration;
}

function windowOf(given: number | KeepWindow): Window {
  if (typeof given === 'number') return { months: 0, ms: given };
  return { months: given.months ?? 0, ms: given.ms ?? 0, spelled: given.spelled };
}
