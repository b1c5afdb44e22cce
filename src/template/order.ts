// Decides whether a template's names show the order in which the files were written.
import type { Part } from './placeholders.js';
import type { FieldName, Zone } from './strftime.js';

/** How precisely a name shows the time, from coarse to fine. */
export const PRECISION = { year: 0, month: 1, week: 2, day: 3, halfDay: 4, hour: 5, minute: 6, second: 7 } as const;

export type Order =
  /** The fields in `zone` show the time from the year down to `precision`, and no field in between is missing. */
  | { by: 'name'; zone: Zone; precision: number }
  /** There is no year, as in a fixed name or a rotation of weekdays. */
  | { by: 'mtime' }
  /** The names look dated but cannot be ordered, which is likely a mistake. The exports are ordered by mtime. */
  | { by: 'mtime'; flaw: string };

type Has = (...names: FieldName[]) => boolean;

const PRECISION_OF: Record<FieldName, number> = {
  offset: -1,
  century: PRECISION.year,
  year: PRECISION.year,
  shortYear: PRECISION.year,
  isoYear: PRECISION.year,
  shortIsoYear: PRECISION.year,
  month: PRECISION.month,
  isoWeek: PRECISION.week,
  sundayWeek: PRECISION.week,
  mondayWeek: PRECISION.week,
  day: PRECISION.day,
  dayOfYear: PRECISION.day,
  weekday: PRECISION.day,
  isoWeekday: PRECISION.day,
  afternoon: PRECISION.halfDay,
  hour: PRECISION.hour,
  hour12: PRECISION.hour,
  minute: PRECISION.minute,
  second: PRECISION.second,
  microsecond: PRECISION.second,
  unix: PRECISION.second,
};

export function findOrder(parts: Part[]): Order {
  const all = fieldsOf(parts);
  const precision = finestOf(parts);
  if (!hasYear(all)) {
    const flaw = findGap(all);
    return flaw === undefined ? { by: 'mtime' } : { by: 'mtime', flaw };
  }
  if (hasRunOnNumbers(parts)) return { by: 'mtime', flaw: 'two numbers of varying width run together' };
  for (const zone of ['utc', 'local'] as const) {
    const own = parts.filter((part) => part.kind === 'time' && part.zone === zone);
    const fields = fieldsOf(own);
    if (hasYear(fields) && finestOf(own) === precision && !findGap(fields)) return { by: 'name', zone, precision };
  }
  return { by: 'mtime', flaw: findGap(all) ?? 'one part of its time is in UTC and another is local' };
}

export function fieldsOf(parts: Part[]): FieldName[] {
  return parts.flatMap((part) => (part.kind === 'time' ? [part.directive.field] : []));
}

export function finestOf(parts: Part[]): number {
  return Math.max(-1, ...fieldsOf(parts).map((field) => PRECISION_OF[field]));
}

export function hasYear(fields: FieldName[]): boolean {
  return fields.some((field) => ['unix', 'year', 'shortYear', 'isoYear', 'shortIsoYear'].includes(field));
}

/**
 * Describes the field that is missing, if any. Each field needs the coarser fields: a day needs a month, for example.
 */
function findGap(shown: FieldName[]): string | undefined {
  if (shown.includes('unix')) return undefined;
  const fields = hasYear(shown) ? shown : [...shown, ...impliedByRotation(shown)];
  const has: Has = (...names) => names.some((name) => fields.includes(name));
  const date = checkDate(has);
  if (date.gap !== undefined) return date.gap;
  const hasHour = has('hour') || (has('hour12') && has('afternoon'));
  if (has('hour12') && !hasHour) return 'its hour runs from 1 to 12, with no AM or PM';
  if (has('hour', 'afternoon') && !date.showsDay) return 'it has the hour but not the day';
  if (has('minute') && !hasHour) return 'it has the minute (%M) but not the hour';
  if (has('second') && !has('minute')) return 'it has the second but not the minute (%M)';
  if (has('microsecond') && !has('second')) return 'it has a fraction of a second but not the second';
  return undefined;
}

function checkDate(has: Has): { showsDay: boolean; gap?: string } {
  const year = has('year', 'shortYear');
  // Around New Year, an ISO week may belong to the previous or the next year. The ISO year or the month shows which.
  const isoWeek = has('isoWeek') && (has('isoYear', 'shortIsoYear') || (year && has('month')));
  const week = isoWeek || (year && has('sundayWeek', 'mondayWeek'));
  const month = has('month') && (year || week);
  const weekday = has('weekday', 'isoWeekday');
  const showsDay = (month && has('day')) || (year && has('dayOfYear')) || (week && (weekday || has('day')));
  if (showsDay) return { showsDay };
  if (has('isoWeek') && !week) return { showsDay, gap: 'an ISO week (%V) needs the ISO year (%G)' };
  if (!year && !week && has('month', 'dayOfYear', 'sundayWeek', 'mondayWeek')) {
    return { showsDay, gap: 'the ISO year (%G) goes only with the ISO week (%V)' };
  }
  if (has('day')) return { showsDay, gap: 'it has the day but not the month (%m)' };
  if (weekday) return { showsDay, gap: 'it has the weekday but not the week' };
  return { showsDay };
}

/**
 * Returns the fields to treat as present in a name without a year. Such a name is meant to repeat, so the fields that
 * are coarser than its coarsest field do not count as missing.
 */
function impliedByRotation(fields: FieldName[]): FieldName[] {
  const has: Has = (...names) => names.some((name) => fields.includes(name));
  if (has('month', 'dayOfYear', 'isoWeek', 'sundayWeek', 'mondayWeek')) return ['year', 'isoYear'];
  if (has('day')) return ['year', 'month'];
  if (has('weekday', 'isoWeekday')) return ['isoYear', 'isoWeek'];
  if (has('hour', 'hour12', 'afternoon')) return ['year', 'dayOfYear'];
  if (has('minute')) return ['year', 'dayOfYear', 'hour'];
  return has('second') ? ['year', 'dayOfYear', 'hour', 'minute'] : ['year', 'dayOfYear', 'hour', 'minute', 'second'];
}

/** Whether two unpadded numbers have no separator. `%-m%-d` prints 111 for both January 11 and November 1. */
function hasRunOnNumbers(parts: Part[]): boolean {
  let varying = 0;
  for (const part of parts) {
    if (!isNumber(part)) varying = 0;
    else if (part.kind === 'pid' || (part.kind === 'time' && part.directive.pad === '')) varying++;
    if (varying > 1) return true;
  }
  return false;
}

function isNumber(part: Part): boolean {
  if (part.kind === 'text') return /^\d*$/.test(part.text);
  if (part.kind === 'time') return part.directive.names === undefined && part.directive.field !== 'offset';
  return part.kind === 'pid';
}
