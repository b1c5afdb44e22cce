import { hostname, userInfo } from 'node:os';
import { attempt, usageError } from '../common/errors.js';
import { closestWord, quote } from '../common/text.js';
import { findDirective, SHORTHANDS, type Directive, type Zone } from './strftime.js';

export type Part =
  /** `fromHost` marks a value of this machine, as opposed to what the user typed. */
  | { kind: 'text'; text: string; fromHost?: HostValue }
  | { kind: 'time'; zone: Zone; directive: Directive }
  /** A user cannot type `anyHost`. It replaces the host's name in a search for the exports of other machines. */
  | { kind: 'pid' | 'uuid4' | 'zoneName' | 'anyHost' }
  /** Any text within one name. Only a template for reading may have it. */
  | { kind: 'any' }
  /** Any extensions, or none. A user cannot type it. It is used to search for a job's exports in other formats. */
  | { kind: 'anyEnding' };

type HostValue = 'hostname' | 'platform' | 'user';

const UTCNOW = '%Y%m%dT%H%M%SZ';
/**
 * Python's `{utcnow:.8}` cuts the timestamp to 8 characters. This maps each cut that ends on a complete field to the
 * length of the matching prefix of `UTCNOW`.
 */
const CUT_UTCNOW: Record<string, number> = { '.4': 2, '.6': 4, '.8': 6, '.9': 7, '.11': 9, '.13': 11, '.15': 13 };

const PLACEHOLDERS = new Map<string, (format?: string) => Part[] | undefined>([
  [
    'utcnow',
    (format = UTCNOW) => timeParts('utc', format in CUT_UTCNOW ? UTCNOW.slice(0, CUT_UTCNOW[format]) : format),
  ],
  ['now', (format = '%Y%m%dT%H%M%S%z') => timeParts('local', format)],
  ['unixtime', (format) => (format === undefined ? timeParts('utc', '%s') : undefined)],
  ['hostname', (format) => hostValue('hostname', hostname(), format)],
  ['platform', (format) => hostValue('platform', process.platform, format)],
  ['user', (format) => hostValue('user', userName(), format)],
  ['pid', (format) => (format === undefined ? [{ kind: 'pid' }] : undefined)],
  ['uuid4', (format) => (format === undefined ? [{ kind: 'uuid4' }] : undefined)],
  ['any', (format) => (format === undefined ? [{ kind: 'any' }] : undefined)],
]);

/** The placeholders that an export can fill in. */
export const PLACEHOLDER_NAMES = [...PLACEHOLDERS.keys()].filter((name) => name !== 'any');

/** Returns the parts that one placeholder stands for. `placeholder` includes its brackets. */
export function placeholderParts(placeholder: string): Part[] {
  const [, name = '', format] = /^.([^:]*?)(?:!s)?(?::(.*))?.$/s.exec(placeholder) ?? [];
  const enclose = (inner: string): string => `${placeholder.slice(0, 1)}${inner}${placeholder.slice(-1)}`;
  const build = PLACEHOLDERS.get(name);
  if (!build) {
    const meant = /^(date|time|timestamp|datetime)$/i.test(name) ? 'utcnow' : closestWord(name, PLACEHOLDER_NAMES);
    const fix = meant && {
      replace: placeholder,
      with: enclose(format === undefined ? meant : `${meant}:${format}`),
    };
    const hint = `There are: ${PLACEHOLDER_NAMES.join(', ')}. For literal brackets, double them.`;
    const question = meant ? `Did you mean ${enclose(meant)}? ` : '';
    throw usageError(`unknown placeholder ${quote(placeholder)}`, question + hint, fix || undefined);
  }
  const parts = build(format);
  if (parts) return parts;
  const hint = name.endsWith('now')
    ? `A format needs a directive, as in ${enclose(`${name}:%Y-%m-%d`)}. In a crontab write \\%, in a systemd unit %%.`
    : `${name} takes no time format.`;
  throw usageError(`${quote(placeholder)} has a format that is not valid for it`, hint, {
    replace: placeholder,
    with: enclose(name),
  });
}

/**
 * Parses a time format. Returns undefined if it has no directive, because each run would then replace the last export.
 */
function timeParts(zone: Zone, format: string): Part[] | undefined {
  const parts = [...format.matchAll(/%([-_0^]?)[EO]?(:z|.?)|[^%]+/gs)].flatMap(([text, flag = '', letter]): Part[] => {
    if (letter === undefined) return [{ kind: 'text', text }];
    if (letter === '%') return [{ kind: 'text', text: '%' }];
    if (letter === 'Z') return [zone === 'utc' ? { kind: 'text', text: 'UTC' } : { kind: 'zoneName' }];
    const shorthand = SHORTHANDS[letter];
    if (shorthand !== undefined) return timeParts(zone, shorthand) ?? [{ kind: 'text', text: shorthand }];
    const directive = findDirective(letter, flag);
    if (directive) return [{ kind: 'time', zone, directive }];
    throw usageError(
      `unknown time directive ${quote(text)} in ${quote(format)}`,
      'Use those of strftime, such as %Y %m %d %H %M %S, and %% for a percent sign.',
    );
  });
  return format.includes('%') ? parts : undefined;
}

/** Returns the part for a value of this machine. The format `.N` keeps the first N characters, as in Python. */
function hostValue(fromHost: HostValue, value: string, format?: string): Part[] | undefined {
  if (format !== undefined && !/^\.\d+$/.test(format)) return undefined;
  const length = format === undefined ? undefined : Number(format.slice(1));
  return [{ kind: 'text', text: value.slice(0, length), fromHost }];
}

function userName(): string {
  return attempt(() => userInfo().username) ?? String(process.getuid?.());
}
