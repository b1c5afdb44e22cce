// Finds a time that cannot be read from the name alone, such as 03-04-2025 or 202514. The file's mtime tells that it is one.
import { DAY, MINUTE } from '../../common/time.js';
import { findDirective, printDirective, type Directive } from '../../template/strftime.js';
import { localTime } from '../../template/zone/local.js';
import { monthNamed, weekdayNamed } from './calendar.js';

export interface Span {
  start: number;
  end: number;
}

export interface Token extends Span {
  text: string;
}

/** The ways in which one day may be spelled, as digits with nothing between them. */
interface Spellings {
  inNumbers: string[];
  /** The commonest of them, as `20261213`. */
  compact: string;
  /** Where the month is a word, less is enough. */
  withMonthName: string[];
  weekday: number;
}

const TOKEN = /\d+|\p{L}+/gu;
const IN_NUMBERS = ['dmY', 'mdY', 'Ymd', 'Ydm', 'dmy', 'mdy', 'ymd', 'Yj', 'GV', 'YV', 'YW', 'YU'];
const WITH_MONTH_NAME = ['mY', 'Ym', 'md', 'dm'];
/** What may follow a date and still be a part of the time. */
const TIME_OF_DAY =
  /^(?:[-_.: ,Thms]{1,2}(?:\d{1,2}|\d{4}|\d{6})(?!\d|[a-f][\da-f])){1,4}(?:[-_ ]?(?:[AaPp][Mm]|Z|UTC|[A-Z]{2,3}T)(?![A-Za-z]))?(?:[-_ ]\d{4}(?!\d))?/;

const spellingsByDay = new Map<number, Spellings>();

/** Where the path spells the day on which the file was written. */
export function findLooseTime(path: string, mtime: number): Span | undefined {
  const tokens = tokensOf(path);
  const days = daysOfWriting(mtime).map(spellingsOf);
  const isWeekday = ({ text }: Token): boolean => days.some(({ weekday }) => weekday === weekdayNamed(text));
  for (const [index, first] of tokens.entries()) {
    const end = endOfDate(tokens.slice(index, index + 4), days);
    if (end === undefined) continue;
    const before = tokens[index - 1];
    const start = before && isWeekday(before) ? before.start : first.start;
    return { start, end: endOfTimeOfDay(path, end) };
  }
  return findRunOnDate(tokens, days) ?? tokens.find(isWeekday);
}

/** A name that ends in a digit may run into its date, as `db1` does in `db120261213`. */
function findRunOnDate(tokens: Token[], days: Spellings[]): Span | undefined {
  for (const { text, start, end } of tokens) {
    const day = days.find(({ compact }) => text.includes(compact));
    if (day) return { start: start + text.indexOf(day.compact), end };
  }
  return undefined;
}

/** The numbers and the words. */
export function tokensOf(path: string): Token[] {
  return [...path.matchAll(TOKEN)].map(({ 0: text, index }) => ({ text, start: index, end: index + text.length }));
}

/** The day of that mtime, here and in UTC, and the day before, on which the job may have started. They count from 1970. */
export function daysOfWriting(mtime: number): number[] {
  const today = Math.floor((mtime + localTime(mtime).offset * MINUTE) / DAY);
  return [...new Set([today, Math.floor(mtime / DAY), today - 1])];
}

/** Where the time of day ends that follows a date, if one does. */
export function endOfTimeOfDay(path: string, dateEnd: number): number {
  return dateEnd + (TIME_OF_DAY.exec(path.slice(dateEnd))?.[0].length ?? 0);
}

/** Most files of no series need no look at their mtime. */
export function mayHaveLooseTime(path: string): boolean {
  if (/\d\d/.test(path)) return true;
  return (path.match(/\p{L}+/gu) ?? []).some((word) => (weekdayNamed(word) ?? monthNamed(word)) !== undefined);
}

/** If the tokens begin with one of those days, where the longest such spelling ends. */
function endOfDate(tokens: Token[], days: Spellings[]): number | undefined {
  let digits = '';
  let hasMonthName = false;
  let end: number | undefined;
  for (const [index, token] of tokens.entries()) {
    if (index > 0 && /^w$/i.test(token.text)) continue;
    const month = monthNamed(token.text);
    if (month === undefined && !/^\d/.test(token.text)) break;
    hasMonthName ||= month !== undefined;
    digits += String(month ?? token.text).padStart(2, '0');
    const spellings = days.flatMap((day) => (hasMonthName ? [...day.inNumbers, ...day.withMonthName] : day.inNumbers));
    // A time of day may be run on, in pairs of digits.
    const isLongRun = token.text.length >= 10 && token.text.length % 2 === 0 && token.text.length <= 14;
    const fits = (one: string): boolean => digits === one || (index === 0 && isLongRun && digits.startsWith(one));
    if (spellings.some(fits)) end = token.end;
  }
  return end;
}

function spellingsOf(day: number): Spellings {
  let spellings = spellingsByDay.get(day);
  if (!spellings) {
    const print = (letter: string): string =>
      printDirective(findDirective(letter, '') as Directive, { ms: day * DAY, offset: 0 });
    const spell = (letters: string): string => [...letters].map(print).join('');
    const weekday = new Date(day * DAY).getUTCDay();
    spellings = {
      inNumbers: IN_NUMBERS.map(spell),
      compact: spell('Ymd'),
      withMonthName: WITH_MONTH_NAME.map(spell),
      weekday,
    };
    spellingsByDay.set(day, spellings);
  }
  return spellings;
}
