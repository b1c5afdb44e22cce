// Finds a date whose parts have other text between them, as in `2026/12/db-13`, or that lacks its year, as in `db-13`.
import { monthNamed } from './calendar.js';
import { endOfTimeOfDay, tokensOf, type Span, type Token } from './tokens.js';
import { daysOfWriting, type WrittenDay } from './written-days.js';

export interface ScatteredDate {
  /** In the path's order. */
  spans: Span[];
  /** The day of the month, with the time of day that follows it. */
  day: Span;
  /** Whether the path shows the year and the month too. */
  isFull: boolean;
}

/**
 * Returns the parts of the path that show the day on which the file was written. A single path may match by chance, so
 * chance.ts checks the result against other files.
 */
export function findScatteredDate(path: string, mtime: number): ScatteredDate | undefined {
  const tokens = tokensOf(path);
  for (const date of daysOfWriting(mtime)) {
    const found = findFullDate(path, tokens, date) ?? findDayAlone(path, tokens, date);
    if (found) return found;
  }
  return undefined;
}

function findFullDate(path: string, tokens: Token[], date: WrittenDay): ScatteredDate | undefined {
  const { year, month } = date;
  const yearAndMonth = year + month;
  const yearToken = tokens.find(({ text }) => text === year || text === yearAndMonth);
  if (!yearToken) return undefined;

  const later = tokens.filter(({ start }) => start >= yearToken.end);
  const monthToken = yearToken.text === yearAndMonth ? yearToken : later.find(({ text }) => showsMonth(text, date));
  if (!monthToken) return undefined;

  const others = later.filter((token) => token !== monthToken || hasMonthAndDay(token.text, date));
  const padded = findDay(path, others, date, date.day);
  const day = padded ?? findDay(path, others, date, String(Number(date.day)));
  return day && { spans: joinNeighbours(path, [yearToken, monthToken, day]), day, isFull: true };
}

function findDayAlone(path: string, tokens: Token[], date: WrittenDay): ScatteredDate | undefined {
  const day = findDay(path, tokens, date, date.day);
  return day && { spans: [day], day, isFull: false };
}

function findDay(path: string, tokens: Token[], date: WrittenDay, dayText: string): Span | undefined {
  const fitting = tokens.filter(({ text }) => text === dayText || hasMonthAndDay(text, date));
  const standalone = fitting.filter((token) => !endsWord(path, token));
  const candidates = standalone.length > 0 ? standalone : fitting;

  // The last candidate wins, because a name such as `vm-13` usually comes before the date.
  let day: Span | undefined;
  for (const { start, end } of candidates) {
    const isTimeOfDay = day !== undefined && start < day.end;
    if (!isTimeOfDay) day = { start, end: endOfTimeOfDay(path, end) };
  }
  return day && withMonthBefore(path, day, tokens, date);
}

function withMonthBefore(path: string, day: Span, tokens: Token[], date: WrittenDay): Span {
  const month = tokens.find(({ text, end }) => end === day.start - 1 && text === date.month);
  return month && !endsWord(path, month) ? { start: month.start, end: day.end } : day;
}

/** Whether the number directly follows a letter. Such a number, as in `pg12`, is more likely a part of the name. */
function endsWord(path: string, { start }: Span): boolean {
  return /[a-z]/i.test(path.charAt(start - 1));
}

function showsMonth(text: string, date: WrittenDay): boolean {
  const month = Number(date.month);
  return text === date.month || text === String(month) || monthNamed(text) === month || hasMonthAndDay(text, date);
}

function hasMonthAndDay(text: string, { month, day }: WrittenDay): boolean {
  return text === month + day || text === day + month;
}

/**
 * Joins parts that have at most a separator between them. The result is then the same whichever part was read as the
 * day.
 */
function joinNeighbours(path: string, parts: Span[]): Span[] {
  const spans: Span[] = [];
  for (const { start, end } of parts.toSorted((a, b) => a.start - b.start)) {
    const last = spans.at(-1);
    if (last && /^[-_. /]?$/.test(path.slice(last.end, start))) last.end = Math.max(last.end, end);
    else spans.push({ start, end });
  }
  return spans;
}
