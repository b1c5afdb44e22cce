// A time zone given as a POSIX rule, such as CET-1CEST,M3.5.0,M10.5.0/3. Node treats such a TZ as UTC.
// The syntax is described in tzset(3).
import { DAY, MINUTE } from '../../common/time.js';

/** What the clocks show at some instant. */
export interface ZoneTime {
  /** Minutes east of UTC. */
  offset: number;
  /** As %Z prints it. */
  name: string;
}

export interface ZoneRule {
  standard: ZoneTime;
  summer?: ZoneTime & { start: string; end: string };
}

const NAME = String.raw`[A-Za-z]{3,}|<[A-Za-z\d+-]{3,}>`;
const CLOCK = String.raw`[+-]?\d+(?::\d+){0,2}`;
const CHANGE = String.raw`(?:M\d+\.\d\.\d|J?\d+)(?:/${CLOCK})?`;
const RULE = new RegExp(`^(${NAME})(${CLOCK})(?:(${NAME})(${CLOCK})?(?:,(${CHANGE}),(${CHANGE}))?)?$`);

export function parseRule(text: string): ZoneRule | undefined {
  const match = RULE.exec(text);
  if (!match) return undefined;
  // A rule that has a summer time but no dates uses the dates of the United States.
  const [, name = '', clock = '', summerName, summerClock, start = 'M3.2.0', end = 'M11.1.0'] = match;
  // A rule counts hours west of UTC, so the sign is reversed.
  const standard = { name: withoutBrackets(name), offset: 0 - Math.trunc(minutesOf(clock)) };
  if (summerName === undefined) return { standard };
  const offset = summerClock === undefined ? standard.offset + 60 : 0 - Math.trunc(minutesOf(summerClock));
  return { standard, summer: { name: withoutBrackets(summerName), offset, start, end } };
}

export function timeByRule({ standard, summer }: ZoneRule, ms: number): ZoneTime {
  if (!summer) return standard;
  const year = new Date(ms).getUTCFullYear();
  // Each change is given on the clock that is in force before it.
  const start = wallTimeOf(summer.start, year) - standard.offset * MINUTE;
  const end = wallTimeOf(summer.end, year) - summer.offset * MINUTE;
  // South of the equator, summer spans the new year.
  const isSummer = start <= end ? ms >= start && ms < end : ms >= start || ms < end;
  return isSummer ? summer : standard;
}

function wallTimeOf(change: string, year: number): number {
  const [day = '', clock = '2'] = change.split('/');
  return dayOf(day, year) + minutesOf(clock) * MINUTE;
}

/** Returns the day of a change. `Jn` counts from 1 and skips February 29. A bare `n` counts all days from 0. */
function dayOf(text: string, year: number): number {
  if (text.startsWith('M')) return weekdayOfMonth(text, year);
  if (!text.startsWith('J')) return Date.UTC(year, 0, Number(text) + 1);
  const inCommonYear = new Date(Date.UTC(2001, 0, Number(text.slice(1))));
  return Date.UTC(year, inCommonYear.getUTCMonth(), inCommonYear.getUTCDate());
}

/** `Mm.w.d` is weekday d of week w of month m, where week 5 is the last. */
function weekdayOfMonth(text: string, year: number): number {
  const [month = 1, week = 1, weekday = 0] = text.slice(1).split('.').map(Number);
  const firstOfMonth = Date.UTC(year, month - 1, 1);
  const daysToWeekday = (weekday - new Date(firstOfMonth).getUTCDay() + 7) % 7;
  const day = firstOfMonth + (daysToWeekday + 7 * (week - 1)) * DAY;
  return day < Date.UTC(year, month, 1) ? day : day - 7 * DAY;
}

function minutesOf(clock: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = clock.replace(/^[+-]/, '').split(':').map(Number);
  const total = hours * 60 + minutes + seconds / 60;
  return clock.startsWith('-') ? -total : total;
}

function withoutBrackets(name: string): string {
  return name.replace(/[<>]/g, '');
}
