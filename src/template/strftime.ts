// strftime in the C locale. One table both prints a time and reads it back.
import { DAY, MINUTE, twoDigits } from '../common/time.js';
import { localTime } from './zone/local.js';

export type Zone = 'utc' | 'local';

/** An instant, and the minutes east of UTC at which it is shown. */
export interface Moment {
  ms: number;
  offset: number;
}

export type FieldName = keyof typeof FIELDS;

export interface Directive {
  field: FieldName;
  /** A number is padded to this many characters with `pad`. */
  width?: number;
  pad?: string;
  /** The field's value is an index into these names. */
  names?: readonly string[];
}

/** The function that computes each field. `wall` is a Date whose UTC fields show the wall-clock time. */
export const FIELDS = {
  year: (wall: Date): number => wall.getUTCFullYear(),
  century: (wall: Date): number => Math.floor(wall.getUTCFullYear() / 100),
  shortYear: (wall: Date): number => wall.getUTCFullYear() % 100,
  isoYear: (wall: Date): number => thursdayOf(wall).getUTCFullYear(),
  shortIsoYear: (wall: Date): number => thursdayOf(wall).getUTCFullYear() % 100,
  month: (wall: Date): number => wall.getUTCMonth() + 1,
  day: (wall: Date): number => wall.getUTCDate(),
  dayOfYear,
  isoWeek: (wall: Date): number => Math.ceil(dayOfYear(thursdayOf(wall)) / 7),
  sundayWeek: (wall: Date): number => Math.floor((dayOfYear(wall) + 6 - wall.getUTCDay()) / 7),
  mondayWeek: (wall: Date): number => Math.floor((dayOfYear(wall) + 7 - isoWeekday(wall)) / 7),
  weekday: (wall: Date): number => wall.getUTCDay(),
  isoWeekday,
  hour: (wall: Date): number => wall.getUTCHours(),
  hour12: (wall: Date): number => wall.getUTCHours() % 12 || 12,
  afternoon: (wall: Date): number => Math.floor(wall.getUTCHours() / 12),
  minute: (wall: Date): number => wall.getUTCMinutes(),
  second: (wall: Date): number => wall.getUTCSeconds(),
  microsecond: (wall: Date): number => wall.getUTCMilliseconds() * 1000,
  unix: (_: Date, { ms }: Moment): number => Math.floor(ms / 1000),
  offset: (_: Date, { offset }: Moment): number => offset,
};

const DAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
const MONTHS = '- January February March April May June July August September October November December'.split(' ');
const short = (names: string[]): string[] => names.map((name) => name.slice(0, 3));

const DIRECTIVES: Record<string, Directive> = {
  Y: { field: 'year', width: 4 },
  C: { field: 'century', width: 2 },
  y: { field: 'shortYear', width: 2 },
  G: { field: 'isoYear', width: 4 },
  g: { field: 'shortIsoYear', width: 2 },
  m: { field: 'month', width: 2 },
  B: { field: 'month', names: MONTHS },
  b: { field: 'month', names: short(MONTHS) },
  h: { field: 'month', names: short(MONTHS) },
  d: { field: 'day', width: 2 },
  e: { field: 'day', width: 2, pad: ' ' },
  j: { field: 'dayOfYear', width: 3 },
  V: { field: 'isoWeek', width: 2 },
  U: { field: 'sundayWeek', width: 2 },
  W: { field: 'mondayWeek', width: 2 },
  w: { field: 'weekday', width: 1 },
  u: { field: 'isoWeekday', width: 1 },
  A: { field: 'weekday', names: DAYS },
  a: { field: 'weekday', names: short(DAYS) },
  H: { field: 'hour', width: 2 },
  k: { field: 'hour', width: 2, pad: ' ' },
  I: { field: 'hour12', width: 2 },
  l: { field: 'hour12', width: 2, pad: ' ' },
  p: { field: 'afternoon', names: ['AM', 'PM'] },
  P: { field: 'afternoon', names: ['am', 'pm'] },
  M: { field: 'minute', width: 2 },
  S: { field: 'second', width: 2 },
  f: { field: 'microsecond', width: 6 },
  s: { field: 'unix', width: 11, pad: '' },
  z: { field: 'offset', pad: '' },
  ':z': { field: 'offset', pad: ':' },
};

/** Directives that stand for other text. */
export const SHORTHANDS: Record<string, string> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  X: '%H:%M:%S',
  R: '%H:%M',
  r: '%I:%M:%S %p',
  D: '%m/%d/%y',
  x: '%m/%d/%y',
  c: '%a %b %e %H:%M:%S %Y',
  n: '\n',
  t: '\t',
};

/**
 * Returns the directive for a letter, or undefined if there is none. `flag` is empty or one of GNU's flags: `-` for no
 * padding, `_` for spaces, `0` for zeros, `^` for upper case.
 */
export function findDirective(letter: string, flag: string): Directive | undefined {
  const directive = DIRECTIVES[letter];
  if (!directive || flag === '' || directive.field === 'offset' || directive.field === 'unix') return directive;
  if (flag === '^') return { ...directive, names: directive.names?.map((name) => name.toUpperCase()) };
  return { ...directive, pad: flag === '-' ? '' : flag === '_' ? ' ' : '0' };
}

export function momentIn(zone: Zone, ms: number): Moment {
  return { ms, offset: zone === 'utc' ? 0 : localTime(ms).offset };
}

export function wallClock({ ms, offset }: Moment): Date {
  return new Date(ms + offset * MINUTE);
}

export function printDirective({ field, width = 0, pad = '0', names }: Directive, moment: Moment): string {
  const value = FIELDS[field](wallClock(moment), moment);
  if (field !== 'offset') return names?.[value] ?? String(value).padStart(width, pad);
  const hours = Math.floor(Math.abs(value) / 60);
  const minutes = Math.abs(value) % 60;
  return (value < 0 ? '-' : '+') + [hours, minutes].map((part) => twoDigits(part)).join(pad);
}

/** Returns a regular expression for whatever the directive may print. */
export function directivePattern({ field, width = 0, pad = '0', names }: Directive): string {
  if (field === 'offset') return String.raw`[+-](?:0\d|1[0-4])${pad}[0-5]\d`;
  if (names) return names.join('|');
  // From 1973 on. A shorter number, such as 1 or 20240101, is probably not a Unix time.
  if (field === 'unix') return String.raw`[1-9]\d{8,10}`;
  return pad === '' ? String.raw`\d{1,${width}}` : String.raw`[\d${pad}]{${width}}`;
}

export function readDirective({ field, names }: Directive, text: string): number {
  if (field !== 'offset') return names ? names.indexOf(text) : Number(text);
  return (text.startsWith('-') ? -1 : 1) * (Number(text.slice(1, 3)) * 60 + Number(text.slice(-2)));
}

function isoWeekday(wall: Date): number {
  return wall.getUTCDay() || 7;
}

/** Returns the Thursday of the same ISO week. An ISO week belongs to the year of its Thursday. */
function thursdayOf(wall: Date): Date {
  return new Date(wall.getTime() + (4 - isoWeekday(wall)) * DAY);
}

function dayOfYear(wall: Date): number {
  return Math.floor((wall.getTime() - Date.UTC(wall.getUTCFullYear(), 0, 1)) / DAY) + 1;
}
