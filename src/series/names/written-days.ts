// The days on which a file may have been written, and how a name may spell them. Both searches for a date use these.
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
  /** Each way to spell the whole date as digits with nothing between them. */
  inNumbers: string[];
  /** The same where the month is a word. Less is enough there. */
  withMonthName: string[];
}

// Each letter is a directive of strftime.
const IN_NUMBERS = ['dmY', 'mdY', 'Ymd', 'Ydm', 'dmy', 'mdy', 'ymd', 'Yj', 'GV', 'YV', 'YW', 'YU'];
const WITH_MONTH_NAME = ['mY', 'Ym', 'md', 'dm'];

/** By the number of days since 1970. */
const knownDays = new Map<number, WrittenDay>();

/** The day of that mtime, here and in UTC, and the day before, on which the job may have started. */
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
