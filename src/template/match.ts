// Checks whether a template could have made a path, and reads the time from that path.
import { DAY, MINUTE } from '../common/time.js';
import { PRECISION } from './order.js';
import type { Template } from './parse.js';
import type { Part } from './placeholders.js';
import { momentShown, printsAs, readStarts, type Shown } from './read-time.js';
import { directivePattern, readDirective, type FieldName, type Moment, type Zone } from './strftime.js';
import { localTime } from './zone/local.js';

export interface NameTime {
  /** The start of the period that the name stands for. In the hour that repeats each autumn there are two. */
  starts: [Moment, ...Moment[]];
  /** A key that orders names. It is equal for names that do not show which came first. */
  sortKey: number;
  /** Returns `ms` as a moment in the name's time zone, or undefined if `ms` is outside the name's period. */
  within(ms: number): Moment | undefined;
}

/**
 * Undefined if the path does not match. `time` is missing if the template is ordered by mtime. `host` is the text that
 * `anyHost` matched.
 */
export type Match = { time?: NameTime; host?: string } | undefined;

const UUID4 = '[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}';
const ZONE_NAMES = String.raw`[A-Z][A-Za-z]{1,3}T|UTC|MSK|WI[BT]A?|[+-]\d\d(?:\d\d)?`;
const LONGEST_PERIOD = 372 * DAY;

const RANGES: Partial<Record<FieldName, [min: number, max: number]>> = {
  month: [1, 12],
  day: [1, 31],
  dayOfYear: [1, 366],
  isoWeek: [1, 53],
  sundayWeek: [0, 53],
  mondayWeek: [0, 53],
  weekday: [0, 6],
  isoWeekday: [1, 7],
  hour: [0, 23],
  hour12: [1, 12],
  minute: [0, 59],
  second: [0, 59],
};

/** Returns a regular expression for the names that one segment can have, to choose the folders worth entering. */
export function segmentPattern(segment: Part[]): RegExp {
  return new RegExp(`^${patternOf(segment)}$`);
}

/** Returns the function that matches a path, given relative to the template's folder. */
export function createMatcher({ segments, order }: Template): (relative: string) => Match {
  const pattern = new RegExp(`^${segments.map(patternOf).join('/')}$`);
  const captured = segments.flat().filter((part) => ['time', 'zoneName', 'anyHost'].includes(part.kind));
  return (relative) => {
    const texts = pattern.exec(relative);
    if (!texts) return undefined;
    const shown: Shown[] = [];
    let zoneName: string | undefined;
    let host: string | undefined;
    for (const [index, part] of captured.entries()) {
      const text = texts[index + 1] ?? '';
      if (part.kind === 'time') shown.push({ zone: part.zone, directive: part.directive, text });
      else if (part.kind === 'zoneName') zoneName = text;
      else host = text;
    }
    if (order.by === 'mtime') return shown.every(isInRange) ? { host } : undefined;
    const time = readNameTime(shown, order, zoneName);
    return time && { time, host };
  };
}

function readNameTime(
  shown: Shown[],
  { zone, precision }: { zone: Zone; precision: number },
  zoneName: string | undefined,
): NameTime | undefined {
  const leading = shown.filter((one) => one.zone === zone);
  const others = shown.filter((one) => one.zone !== zone);
  const possible = readStarts(leading, zone).filter((start) => fitsSometime(others, leading, start.ms));
  const named = possible.filter((start) => zoneName !== undefined && localTime(start.ms).name === zoneName);
  const [first, ...rest] = named.length > 0 ? named : possible;
  if (!first) return undefined;
  const starts: NameTime['starts'] = [first, ...rest];
  return {
    starts,
    sortKey: sortKeyOf(starts, precision),
    within: (ms) => (printsAs(leading, ms) ? momentShown(leading, zone, ms) : undefined),
  };
}

/**
 * For a template with both UTC and local fields: whether the fields of the other zone fit the name's period. They are
 * no finer than the period, so it is enough to check its start and its end.
 */
function fitsSometime(others: Shown[], leading: Shown[], start: number): boolean {
  if (printsAs(others, start)) return true;
  const end = lastWhile(start, start + LONGEST_PERIOD, (ms) => printsAs(leading, ms));
  return printsAs(others, end);
}

function sortKeyOf([first, second]: NameTime['starts'], precision: number): number {
  // On the day when the clocks change, names may have two offsets. So a long period is ordered by the wall clock.
  if (precision < PRECISION.hour) return first.ms + first.offset * MINUTE;
  if (!second) return first.ms;
  // All names in the repeated hour get the same sort key: the instant at which the clocks went back.
  return lastWhile(first.ms, second.ms, (ms) => localTime(ms).offset === first.offset);
}

/** Returns the last millisecond at which `isTrueAt` is true. It must be true at `from` and false at `to`. */
function lastWhile(from: number, to: number, isTrueAt: (ms: number) => boolean): number {
  if (to - from <= 1) return from;
  const middle = Math.floor((from + to) / 2);
  return isTrueAt(middle) ? lastWhile(middle, to, isTrueAt) : lastWhile(from, middle, isTrueAt);
}

/**
 * Whether the value is possible for its field. An unpadded number always passes, because the regular expression may
 * have split adjacent numbers in the wrong place.
 */
function isInRange({ directive, text }: Shown): boolean {
  const [min, max] = RANGES[directive.field] ?? [-Infinity, Infinity];
  const value = readDirective(directive, text);
  return directive.pad === '' || (value >= min && value <= max);
}

function patternOf(segment: Part[]): string {
  return segment.map(patternOfPart).join('');
}

function patternOfPart(part: Part): string {
  switch (part.kind) {
    case 'text':
      return escapePattern(part.text);
    case 'time':
      return `(${directivePattern(part.directive)})`;
    case 'zoneName':
      return `(${[ZONE_NAMES, ...ownZoneNames().map(escapePattern)].join('|')})`;
    case 'any':
      return '[^/]*';
    case 'anyHost':
      return String.raw`([\w.-]+?)`;
    case 'anyEnding':
      return String.raw`(?:\.\w+)*`;
    case 'pid':
      return String.raw`[1-9]\d{0,6}`;
    case 'uuid4':
      return UUID4;
  }
}

/** Returns the local zone's names for winter and summer time. A rule in TZ may choose any names. */
function ownZoneNames(): string[] {
  const year = new Date().getUTCFullYear();
  return [localTime(Date.UTC(year, 0)).name, localTime(Date.UTC(year, 6)).name];
}

function escapePattern(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
}
