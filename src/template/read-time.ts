import { DAY, FIELDS, momentIn, printDirective, readDirective } from './strftime.js';
import type { Directive, FieldName, Moment, Zone } from './strftime.js';

/** One directive and the text that a name has in its place. */
export interface Shown {
  zone: Zone;
  directive: Directive;
  text: string;
}

type Values = Partial<Record<FieldName, number>>;

const CLOCK_FIELDS = ['hour', 'hour12', 'afternoon', 'minute', 'second', 'microsecond', 'unix', 'offset'];
/** Weekdays and dates repeat together after 28 years. */
const LOOK_BACK = 28 * 366;

/**
 * Returns the function that finds the moment which prints as the texts shown, if any does. That is the start of
 * the period they name or, where they give no year, its latest occurrence up to `now`.
 */
export function createTimeReader(now: number): (shown: Shown[]) => Moment | undefined {
  const searched = new Map<string, number[]>();

  function daysFitting(values: Values): number[] {
    const year = yearOf(values.year, values.shortYear, values.century);
    if (year !== undefined && values.month && values.day) return [Date.UTC(year, values.month - 1, values.day)];
    const wanted = Object.entries(values).filter(([field]) => !CLOCK_FIELDS.includes(field));
    const key = wanted.join();
    const days = searched.get(key) ?? searchDays(wanted, year ?? yearOf(values.isoYear, values.shortIsoYear), now);
    searched.set(key, days);
    return days;
  }

  function* candidates(zone: Zone, values: Values): Iterable<number> {
    if (values.unix !== undefined) yield values.unix * 1000 + (values.microsecond ?? 0) / 1000;
    const hour = values.hour ?? ((values.hour12 ?? 0) % 12) + 12 * (values.afternoon ?? 0);
    const clock = ((hour * 60 + (values.minute ?? 0)) * 60 + (values.second ?? 0)) * 1000;
    for (const day of daysFitting(values)) {
      const wall = day + clock + (values.microsecond ?? 0) / 1000;
      if (zone === 'utc' || values.offset !== undefined) yield wall - (values.offset ?? 0) * 60e3;
      // Around a change of the clocks, the offset is that of the day before or the day after.
      else for (const near of [wall - DAY, wall + DAY]) yield wall - momentIn('local', near).offset * 60e3;
    }
  }

  return (shown) => {
    const values = { utc: valuesOf(shown, 'utc'), local: valuesOf(shown, 'local') };
    // A name that states its offset keeps matching when the machine moves to another zone.
    const { offset } = values.local;
    const at = (zone: Zone, ms: number): Moment =>
      zone === 'local' && offset !== undefined ? { ms, offset } : momentIn(zone, ms);
    const fits = (ms: number): boolean =>
      shown.every(({ zone, directive, text }) => printDirective(directive, at(zone, ms)) === text);
    const zones = [...new Set(shown.map(({ zone }) => zone))];
    zones.sort((a, b) => detailOf(values[b]) - detailOf(values[a]));
    for (const zone of zones) {
      // With both zones in one name, what one leaves out is borrowed from the other, which may be a day off.
      const merged = { ...values.utc, ...values.local, offset: undefined, ...values[zone] };
      const shifts = zones.length > 1 ? [0, -DAY, DAY] : [0];
      const dated = [merged.year, merged.shortYear, merged.isoYear, merged.shortIsoYear, merged.unix].some(isKnown);
      for (const base of candidates(zone, merged)) {
        const ms = shifts.map((shift) => base + shift).find((time) => (dated || time <= now) && fits(time));
        if (ms !== undefined) return at(zone, ms);
      }
    }
    return undefined;
  };
}

function valuesOf(shown: Shown[], zone: Zone): Values {
  const values: Values = {};
  for (const one of shown) if (one.zone === zone) values[one.directive.field] = readDirective(one.directive, one.text);
  return values;
}

function detailOf(values: Values): number {
  return Object.keys(values).length + (isKnown(values.hour) ? 10 : 0);
}

function isKnown(value: number | undefined): boolean {
  return value !== undefined;
}

/** Two digits mean 1969 to 2068, as in POSIX. */
function yearOf(full?: number, short?: number, century?: number): number | undefined {
  return full ?? (short === undefined ? undefined : (century ?? (short < 69 ? 20 : 19)) * 100 + short);
}

/** The days with the wanted fields: the first of `year`, or else the latest few, newest first. */
function searchDays(wanted: [string, number][], year: number | undefined, now: number): number[] {
  // An ISO year may begin and end three days outside the calendar year, and a local day may be ahead of UTC.
  const [first, step, span, most] =
    year === undefined ? [now - (now % DAY) + DAY, -DAY, LOOK_BACK, 4] : [Date.UTC(year, 0, -2), DAY, 372, 1];
  const days: number[] = [];
  for (let index = 0; index < span && days.length < most; index++) {
    const ms = first + index * step;
    const wall = new Date(ms);
    if (wanted.every(([field, value]) => FIELDS[field as FieldName](wall, { ms, offset: 0 }) === value)) days.push(ms);
  }
  return days;
}
