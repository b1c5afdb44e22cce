// Finds a loose time: a time that cannot be read from the name alone, such as 03-04-2025 or 202514. It is recognised
// because it agrees with the file's mtime.
import { monthNamed, weekdayNamed } from './calendar.js';
import { endOfTimeOfDay, tokensOf, type Span, type Token } from './tokens.js';
import { daysOfWriting, type WrittenDay } from './written-days.js';

/** A day, a month and a year are three tokens. A week, as in `2026-W01`, needs no more. */
const TOKENS_IN_DATE = 3;
/** The lengths of a date and a time of day without separators, from `yymmddHHMM` to `ddmmyyyyHHMMSS`. */
const LENGTHS_WITH_TIME = [10, 12, 14];

/** Returns the part of the path that shows the day on which the file was written, if there is such a part. */
export function findLooseTime(path: string, mtime: number): Span | undefined {
  const tokens = tokensOf(path);
  const days = daysOfWriting(mtime);
  const isWeekday = ({ text }: Token): boolean => days.some(({ weekday }) => weekday === weekdayNamed(text));
  for (const [index, first] of tokens.entries()) {
    const end = endOfDate(tokens.slice(index, index + TOKENS_IN_DATE), days);
    if (end === undefined) continue;
    const before = tokens[index - 1];
    const start = before && isWeekday(before) ? before.start : first.start;
    return { start, end: endOfTimeOfDay(path, end) };
  }
  return findRunOnDate(tokens, days) ?? tokens.find(isWeekday);
}

/** Finds a date that directly follows other digits, as `20261213` follows `db1` in `db120261213`. */
function findRunOnDate(tokens: Token[], days: WrittenDay[]): Span | undefined {
  const dates = days.map(({ year, month, day }) => year + month + day);
  for (const { text, start, end } of tokens) {
    const date = dates.find((one) => text.includes(one));
    if (date) return { start: start + text.indexOf(date), end };
  }
  return undefined;
}

/** Whether the path may contain a time. This quick check saves a stat call for most files that are not exports. */
export function mayHaveLooseTime(path: string): boolean {
  if (/\d\d/.test(path)) return true;
  return (path.match(/\p{L}+/gu) ?? []).some((word) => (weekdayNamed(word) ?? monthNamed(word)) !== undefined);
}

/** If the tokens begin with one of `days`, returns the position at which the longest match ends. */
function endOfDate(tokens: Token[], days: WrittenDay[]): number | undefined {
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
    const isLongRun = LENGTHS_WITH_TIME.includes(token.text.length);
    const fits = (one: string): boolean => digits === one || (index === 0 && isLongRun && digits.startsWith(one));
    if (spellings.some(fits)) end = token.end;
  }
  return end;
}
