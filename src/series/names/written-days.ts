// The days on which a file may have been written, and the ways a name may show them. loose-time.ts and
// scattered-date.ts look for these days in a path.
import { DAY, MINUTE } from '../../common/time.js';
import { findDirective, printDirective, type Directive } from '../../template/strftime.js';
import { localTime } from '../../template/zone/local.js';

export interface WrittenDay {
  /** These three are padded with zeros, as in `2026`, `03` and `09`. */
  year: string;
  month: string;
  day: string;
  /** Sunday is 0. */
  weekday: number;
  /** Each way to write the complete date as digits without separators. */
  inNumbers: string[];
  /** Further formats that count only if the month is a word. `Dec13` is clearly a date, but `1213` is not. */
  withMonthName: string[];
}

// Each letter is a directive of strftime.
const IN_NUMBERS = ['dmY', 'mdY', 'Ymd', 'Ydm', 'dmy', 'mdy', 'ymd', 'Yj', 'GV', 'YV', 'YW', 'YU'];
const WITH_MONTH_NAME = ['mY', 'Ym', 'md', 'dm'];

/** A cache, keyed by the number of days since 1970. */
const knownDays = new Map<number, WrittenDay>();

/** Returns the local day and the UTC day of the mtime, and the day before, on which the job may have started. */
export function daysOfWriting(mtime: number): WrittenDay[] {
  const today = Math.floor((mtime + localTime(mtime).offset * MINUTE) / DAY);
  const numbers = new Set([today, Math.floor(mtime / DAY), today - 1]);
  return [...numbers].map((number) => knownDays.get(number) ?? formatDay(number));
}

function formatDay(number: number): WrittenDay {
  const moment = { ms: number * DAY, offset: 0 };
  const print = (letter: string): string => printDirective(findDirective(letter, '') as Directive, moment);
  const format = (letters: string): string => [...letters].map(print).join('');
  const day = {
    year: format('Y'),
    month: format('m'),
    day: format('d'),
    weekday: new Date(moment.ms).getUTCDay(),
    inNumbers: IN_NUMBERS.map(format),
    withMonthName: WITH_MONTH_NAME.map(format),
  };
  knownDays.set(number, day);
  return day;
}
