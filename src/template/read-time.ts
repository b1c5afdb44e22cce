// The inverse of strftime: reads a time from the texts that a name has in place of the directives.
import { DAY, MINUTE } from '../common/time.js';
import { FIELDS, momentIn, printDirective, readDirective } from './strftime.js';
import type { Directive, FieldName, Moment, Zone } from './strftime.js';

/** One directive and the text that a name has in its place. */
export interface Shown {
  zone: Zone;
  directive: Directive;
  text: string;
}

type Values = Partial<Record<FieldName, number>>;

const CLOCK_FIELDS = ['hour', 'hour12', 'afternoon', 'minute', 'second', 'microsecond', 'unix', 'offset'];
/** An ISO year may begin and end three days outside the calendar year. */
const DAYS_TO_SEARCH = 366 + 6;

const searched = new Map<string, number | undefined>();

/**
 * Returns the start of the period that the texts name. The texts must be of one time zone, and must show the year and
 * every field down to their finest. The result is empty for a time that does not exist, and has two moments in the hour
 * that repeats when the clocks go back.
 */
export function readStarts(shown: Shown[], zone: Zone): Moment[] {
  const values: Values = {};
  for (const { directive, text } of shown) values[directive.field] = readDirective(directive, text);
  const moments = candidatesFor(values, zone).map((ms) => momentShown(shown, zone, ms));
  return moments.filter((moment) => printsAs(shown, moment.ms));
}

/** Whether that instant prints as these texts. */
export function printsAs(shown: Shown[], ms: number): boolean {
  const moments: Partial<Record<Zone, Moment>> = {};
  return shown.every(({ zone, directive, text }) => {
    const moment = (moments[zone] ??= momentShown(shown, zone, ms));
    return printDirective(directive, moment) === text;
  });
}

/**
 * Returns `ms` as a moment at the offset that the name states, or else at the zone's offset. So a name with an offset
 * still matches after the machine has moved to another time zone.
 */
export function momentShown(shown: Shown[], zone: Zone, ms: number): Moment {
  const stated = zone === 'local' && shown.find((one) => one.zone === zone && one.directive.field === 'offset');
  return stated ? { ms, offset: readDirective(stated.directive, stated.text) } : momentIn(zone, ms);
}

function candidatesFor(values: Values, zone: Zone): number[] {
  const fraction = (values.microsecond ?? 0) / 1000;
  if (values.unix !== undefined) return [values.unix * 1000 + fraction];
  const day = firstDayFitting(values);
  if (day === undefined) return [];
  const hour = values.hour ?? ((values.hour12 ?? 0) % 12) + 12 * (values.afternoon ?? 0);
  const seconds = (hour * 60 + (values.minute ?? 0)) * 60 + (values.second ?? 0);
  const wall = day + seconds * 1000 + fraction;
  if (zone === 'utc' || values.offset !== undefined) return [wall - (values.offset ?? 0) * MINUTE];
  // Around a change of the clocks, the offset is either that of the day before or that of the day after.
  const offsets = new Set([momentIn(zone, wall - DAY).offset, momentIn(zone, wall + DAY).offset]);
  return [...offsets].map((offset) => wall - offset * MINUTE);
}

function firstDayFitting(values: Values): number | undefined {
  const year = yearOf(values.year, values.shortYear, values.century);
  if (year !== undefined && values.month && values.day) return Date.UTC(year, values.month - 1, values.day);
  const wanted = Object.entries(values).filter(([field]) => !CLOCK_FIELDS.includes(field));
  const key = wanted.join();
  if (!searched.has(key)) searched.set(key, searchDay(wanted, year ?? yearOf(values.isoYear, values.shortIsoYear)));
  return searched.get(key);
}

/** Two digits mean 1969 to 2068, as in POSIX. */
function yearOf(full?: number, short?: number, century?: number): number | undefined {
  if (full !== undefined || short === undefined) return full;
  return (century ?? (short < 69 ? 20 : 19)) * 100 + short;
}

function searchDay(wanted: [string, number][], year = 0): number | undefined {
  for (let index = 0; index < DAYS_TO_SEARCH; index++) {
    const ms = Date.UTC(year, 0, index - 2);
    const wall = new Date(ms);
    if (wanted.every(([field, value]) => FIELDS[field as FieldName](wall, { ms, offset: 0 }) === value)) return ms;
  }
  return undefined;
}
