// The names of weekdays and months, as `date` prints them in English and in this machine's language.
import { attempt } from '../../common/errors.js';
import { DAY } from '../../common/time.js';
import { tokensOf } from './tokens.js';

interface Names {
  /** The keys are in lower case. Sunday is 0. */
  weekdays: Map<string, number>;
  /** January is 1. */
  months: Map<string, number>;
}

const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WORKING_DAYS = [1, 2, 3, 4, 5];
const A_SUNDAY = Date.UTC(2023, 0, 1);

let names: Names | undefined;

export function weekdayNamed(word: string): number | undefined {
  return (names ??= loadNames()).weekdays.get(word.toLowerCase());
}

export function monthNamed(word: string): number | undefined {
  return (names ??= loadNames()).months.get(word.toLowerCase());
}

/** Whether the word is the name of the weekday or the month of that wall-clock time. */
export function isNameOf(word: string, wall: number): boolean {
  const date = new Date(wall);
  return weekdayNamed(word) === date.getUTCDay() || monthNamed(word) === date.getUTCMonth() + 1;
}

/** Whether these are five paths, one named for each day from Monday to Friday. */
export function areNamedMondayToFriday(paths: string[]): boolean {
  if (paths.length !== WORKING_DAYS.length) return false;
  const daysByPath = paths.map((path) => tokensOf(path).map(({ text }) => weekdayNamed(text)));
  return WORKING_DAYS.every((day) => daysByPath.some((days) => days.includes(day)));
}

function loadNames(): Names {
  const weekdays = new Map<string, number>();
  const months = new Map<string, number>();
  for (const [day, name] of WEEKDAYS.entries()) {
    for (const one of [name, name.slice(0, 3), ...localNames('weekday', A_SUNDAY + day * DAY)]) weekdays.set(one, day);
  }
  for (const [index, name] of MONTHS.entries()) {
    for (const one of [name, name.slice(0, 3), ...localNames('month', Date.UTC(2023, index))])
      months.set(one, index + 1);
  }
  return { weekdays, months };
}

function localNames(field: 'weekday' | 'month', ms: number): string[] {
  const { LC_ALL, LC_TIME, LANG } = process.env;
  const language = /^[a-z]{2,3}(?=_)/.exec(LC_ALL || LC_TIME || LANG || '')?.[0];
  if (language === undefined || language === 'en') return [];
  const format = (length: string): string | undefined =>
    attempt(() => new Date(ms).toLocaleString(language, { [field]: length, timeZone: 'UTC' }));
  return ['long', 'short'].flatMap((length) => format(length)?.toLowerCase().replace(/\.$/, '') ?? []);
}
