// Parses the TIME argument of --at.
import { monthOf } from '../bundles/history.js';
import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { DAY, MINUTE } from '../common/time.js';
import { parseDuration } from '../common/units.js';
import type { ValueKind } from '../options/declare.js';
import { checkZone, instantsOf } from '../series/wall-clock.js';
import type { Template } from '../template/parse.js';
import { momentIn, type Zone } from '../template/strftime.js';

const DATE = String.raw`(?<year>\d{4})-?(?<month>\d\d)-?(?<day>\d\d)`;
const CLOCK = String.raw`(?<hour>\d\d)(?::?(?<minute>\d\d)(?::?(?<second>\d\d)(?<fraction>[.,]\d+)?)?)?`;
const OFFSET = String.raw`(?<offset>Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)`;
const ISO_TIME = new RegExp(`^${DATE}(?:[T ]${CLOCK})?(?: ?${OFFSET})?$`, 'i');
/** `toISOString` writes a year beyond 9999 in another format, so only years of four digits are accepted. */
const RANGE = [Date.UTC(1000, 0), Date.UTC(9999, 0)] as const;

const EXPECTED = 'a time, such as 2025-01-31, 2025-01-31T03:15, 2025-01-31T03:15Z or 7d';
/**
 * A time as file names write it, such as 2025-01-31T03-15 or 2025-01-31-0315. ISO 8601 would read the last part as a
 * time zone.
 */
const FILE_NAME_TIME = new RegExp(
  String.raw`^${DATE}(?:[-_]|[T ](?=\d\d[-_.]\d\d(?![\d:])))(?<clock>\d\d(?:[-_.:]?\d\d){0,2})(?<utc>Z?)$`,
  'i',
);

function isTime(time: Date | string): boolean {
  if (typeof time === 'string') refuseFileNameTime(time.trim());
  return readTime(time, 'utc') !== undefined;
}

function refuseFileNameTime(text: string): void {
  const fields = FILE_NAME_TIME.exec(text)?.groups;
  if (!fields) return;
  const { year, month, day, clock = '', utc = '' } = fields;
  const [hour, minute = '00', ...second] = clock.match(/\d\d/g) ?? [];
  const meant = `${year}-${month}-${day}T${[hour, minute, ...second].join(':')}${utc}`;
  if (readTime(meant, 'utc') === undefined) return;
  throw usageError(
    `--at does not take ${quote(text)}, since the time of day needs a T before it and colons in it`,
    `Write ${meant}.`,
    { replace: text, with: meant },
  );
}

export const TIME: ValueKind<Date | string> = {
  name: 'TIME',
  expected: EXPECTED,
  type: { expected: 'a Date or a string', fits: (value) => value instanceof Date || typeof value === 'string' },
  parse: (text) => (isTime(text) ? text : undefined),
  limit: { expected: EXPECTED, allows: isTime },
};

/** Returns the time zone of the times in the template's names. */
export function zoneOf({ order, segments }: Template): Zone {
  if (order.by === 'name') return order.zone;
  return segments.flat().some((part) => part.kind === 'time' && part.zone === 'utc') ? 'utc' : 'local';
}

/** Returns the month of the instant in the template's time zone, such as `2025-01`. */
export function monthAt(template: Template, ms: number): string {
  return monthOf(momentIn(zoneOf(template), ms));
}

/** Returns the time in milliseconds since 1970, or undefined if the time is invalid, such as the 30th of February. */
export function readTime(time: Date | string, zone: Zone): number | undefined {
  const ms = typeof time === 'string' ? readText(time.trim(), zone) : time.getTime();
  return ms !== undefined && ms >= RANGE[0] && ms < RANGE[1] ? ms : undefined;
}

function readText(text: string, zone: Zone): number | undefined {
  const fields = ISO_TIME.exec(text)?.groups;
  if (fields) return readFields(fields, zone);
  // A number without a unit is refused, as it might be a year, a Unix time or a number of seconds.
  const ago = /[a-z]/i.test(text) ? parseDuration(text.replace(/(?<=[a-z]) +ago$/i, '')) : undefined;
  return ago === undefined ? undefined : Date.now() - ago;
}

function readFields(fields: Record<string, string | undefined>, zone: Zone): number | undefined {
  const { year, month, day, hour, minute = '00', second = '00', fraction = '', offset } = fields;
  const spelled = `${year}-${month}-${day}T${hour ?? '00'}:${minute}:${second}`;
  const start = Date.parse(`${spelled}Z`);
  if (Number.isNaN(start) || !new Date(start).toISOString().startsWith(spelled)) return undefined;
  // A date without a time means the end of that day.
  const wall = hour === undefined ? start + DAY - 1 : start + Math.floor(Number(fraction.replace(',', '.')) * 1000);
  if (offset !== undefined) return wall - minutesOf(offset) * MINUTE;
  if (zone === 'utc') return wall;
  checkZone();
  // When the clocks change, a time that occurs twice means its second occurrence. A time that is skipped is read with
  // the offset of the next day.
  return instantsOf(wall).at(-1) ?? wall - momentIn(zone, wall + DAY).offset * MINUTE;
}

function minutesOf(offset: string): number {
  const digits = offset.replace(/\D/g, '').padEnd(4, '0');
  const minutes = Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2));
  return offset.startsWith('-') ? -minutes : minutes;
}
