// Finds the stamps in a path: dates that begin with the year, and Unix times, in the formats that scripts commonly use.
import { DAY, MINUTE } from '../../common/time.js';
import { PRECISION } from '../../template/order.js';

export interface Stamp {
  start: number;
  end: number;
  ms: number;
  /** The time on the wall clock, before any offset is subtracted. */
  wall: number;
  precision: number;
  /** The strftime format that prints this stamp. */
  format: string;
  zone: string;
  /** Whether the stamp has a fraction of a second that %f would not print. */
  hasOddFraction: boolean;
}

export const UNKNOWN_ZONE = '?';

/**
 * Every time zone differs from UTC by a multiple of this. GitLab writes a Unix time, a date, and then `_16.11.10`. Read
 * as a time of day, that fits no zone, so it must be a version.
 */
const ZONE_STEP = 15 * MINUTE;
/** The digits of a Unix time in seconds. Any further digits, as from `Date.now()`, are a fraction of a second. */
const UNIX_DIGITS = 10;

/** A slash that is not followed by the year again: `2026/12/2026-12-21` is a folder and then a date, not one time. */
const SLASH = String.raw`/(?!\2)`;
const DATE_GAP = `([-_.]?|${SLASH})`;
const OFFSET = String.raw`(?!-00:?00)[+-](?:0\d|1[0-4]):?[0-5]\d`;
const SECOND_PATTERN = String.raw`(?:(\9|m)([0-5]\d)([.,]\d{3,9}|[-_]\d{3}(?=Z))?)?`;
const MINUTE_PATTERN = String.raw`(?:([-_.:h]?)([0-5]\d)${SECOND_PATTERN}(Z|${OFFSET})?)?`;
/** What follows a date may begin like a time of day: a version, a second date, or a hexadecimal number. */
const NOT_A_TIME = String.raw`\d\d(?:\.\d\d)?\.\d(?!\d)|20\d\d[-_.][01]\d[-_.][0-3]\d|(?=\d*[a-f])[\da-f]{8,}(?![a-z])`;
const HOUR_PATTERN = String.raw`(?:([-_. T]?|${SLASH})(?!${NOT_A_TIME})([01]\d|2[0-3])${MINUTE_PATTERN})?`;
const DAY_PATTERN = String.raw`(?:${DATE_GAP}(0[1-9]|[12]\d|3[01])${HOUR_PATTERN})?`;
const MONTH_PATTERN = String.raw`(?:${DATE_GAP}(0[1-9]|1[0-2])${DAY_PATTERN})?`;
/** A Unix time from 2001 to 2033, in seconds or in a finer unit. */
const UNIX = String.raw`(1\d{9}(?:\d{3}){0,3})`;
/** Unix time, or a year that is followed by ever finer fields. */
const STAMP = new RegExp(String.raw`(?<!\d)(?:${UNIX}|(19[7-9]\d|20\d\d)${MONTH_PATTERN})(?!\d)`, 'g');

/** Returns the stamps in a path, from left to right. */
export function findStamps(path: string): Stamp[] {
  const stamps: Stamp[] = [];
  STAMP.lastIndex = 0;
  for (let match = STAMP.exec(path); match; match = STAMP.exec(path)) {
    const found = match[1] === undefined ? readDate(match) : readUnixTime(match);
    if (!found || isStartOfVersion(found, path)) continue;
    const stamp = contradicts(found, stamps.at(-1)) ? dateOf(found) : found;
    const isOwnFolder = (stamp.start === 0 || path[stamp.start - 1] === '/') && path[stamp.end] === '/';
    // Four digits alone count as a year only if they are a folder's entire name. Elsewhere they could be anything.
    if (stamp.precision > PRECISION.year || isOwnFolder) stamps.push(stamp);
  }
  return stamps;
}

/**
 * Whether the stamp's time of day disagrees, in every zone, with the Unix time just before it. The supposed time of day
 * may then be a version.
 */
function contradicts(stamp: Stamp, before: Stamp | undefined): boolean {
  if (!before || !isUnix(before) || isUnix(stamp) || stamp.precision < PRECISION.minute) return false;
  const difference = Math.abs(stamp.wall - before.wall);
  const nearestOffset = Math.round(difference / ZONE_STEP) * ZONE_STEP;
  const fitsSomeZone = Math.abs(difference - nearestOffset) <= MINUTE;
  return difference < DAY && stamp.format.includes('%H.') && !fitsSomeZone;
}

/** Returns the stamp without its time of day. */
function dateOf(stamp: Stamp): Stamp {
  const format = stamp.format.slice(0, stamp.format.indexOf('%d') + 2);
  const wall = stamp.wall - (stamp.wall % DAY);
  // The date is two characters longer than its format: %Y prints four digits, and %m and %d print two each.
  const end = stamp.start + format.length + 2;
  return { ...stamp, end, format, wall, ms: wall, precision: PRECISION.day, zone: UNKNOWN_ZONE };
}

export function isUnix({ format }: Stamp): boolean {
  return format.startsWith('%s');
}

/** Whether what looks like a year and a month is the start of a version, as in `2024.11.3`. */
function isStartOfVersion({ precision, end, format }: Stamp, path: string): boolean {
  return precision === PRECISION.month && format.includes('.') && /^\.\d/.test(path.slice(end));
}

function readUnixTime({ 0: text, index }: RegExpExecArray): Stamp {
  const ms = Number(text.slice(0, UNIX_DIGITS)) * 1000;
  return {
    start: index,
    end: index + text.length,
    ms,
    wall: ms,
    precision: PRECISION.second,
    format: text.length > UNIX_DIGITS ? '%s%f' : '%s',
    zone: 'utcnow',
    hasOddFraction: text.length > UNIX_DIGITS,
  };
}

/** Returns undefined if the date does not exist, such as February 30. */
function readDate(match: RegExpExecArray): Stamp | undefined {
  const { 2: year, 4: month, 6: day, 8: hour, 10: minute, 12: second, 13: fraction, 14: zone } = match;
  const date = Date.UTC(Number(year), Number(month ?? 1) - 1, Number(day ?? 1));
  if (day !== undefined && new Date(date).getUTCDate() !== Number(day)) return undefined;
  const wall = date + ((Number(hour ?? 0) * 60 + Number(minute ?? 0)) * 60 + Number(second ?? 0)) * 1000;
  return {
    start: match.index,
    end: match.index + match[0].length,
    ms: wall - offsetOf(zone) * MINUTE,
    wall,
    precision: precisionOf(match),
    format: formatOf(match),
    zone: zone === undefined ? UNKNOWN_ZONE : zone === 'Z' ? 'utcnow' : 'now',
    // %f prints six digits, of which the last three are always zero.
    hasOddFraction: fraction !== undefined && !/^.\d{3}000$/.test(fraction),
  };
}

/** Returns the strftime format of the match. The odd groups from 3 to 11 are the separators between the fields. */
function formatOf(match: RegExpExecArray): string {
  const { 3: monthGap, 5: dayGap, 7: hourGap, 9: minuteGap, 11: secondGap, 13: fraction, 14: zone } = match;
  let format = '%Y';
  if (monthGap !== undefined) format += `${monthGap}%m`;
  if (dayGap !== undefined) format += `${dayGap}%d`;
  if (hourGap !== undefined) format += `${hourGap}%H`;
  if (minuteGap !== undefined) format += `${minuteGap}%M`;
  if (secondGap !== undefined) format += `${secondGap}%S`;
  if (fraction !== undefined) format += `${fraction[0]}%f`;
  if (zone === undefined || zone === 'Z') return format + (zone ?? '');
  return format + (zone.includes(':') ? '%:z' : '%z');
}

function precisionOf({ 4: month, 6: day, 8: hour, 10: minute, 12: second }: RegExpExecArray): number {
  if (second !== undefined) return PRECISION.second;
  if (minute !== undefined) return PRECISION.minute;
  if (hour !== undefined) return PRECISION.hour;
  if (day !== undefined) return PRECISION.day;
  return month === undefined ? PRECISION.year : PRECISION.month;
}

/** Returns the offset from UTC in minutes. `zone` is `Z` or an offset such as `+01:00`. */
function offsetOf(zone: string | undefined): number {
  if (zone === undefined || zone === 'Z') return 0;
  const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(-2));
  return zone.startsWith('-') ? -minutes : minutes;
}
