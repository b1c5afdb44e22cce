// This folder does the reverse of expanding a template: it finds the time in a path, and infers the path's shape. This
// file tries three searches. stamps.ts finds a stamp, which is a time that can be read from the path alone. Two other
// kinds count only if they agree with the file's mtime: a loose time such as `03-04-2025` (loose-time.ts), and a
// scattered date such as `2026/12/db-13` (scattered-date.ts). Later, pieces.ts cuts a shape into fixed text and slots,
// and format-template.ts formats those pieces as a template.
import { DAY, MINUTE } from '../../common/time.js';
import { PRECISION } from '../../template/order.js';
import { localTime } from '../../template/zone/local.js';
import { LARGEST_ZONE_OFFSET } from '../wall-clock.js';
import { findLooseTime } from './loose-time.js';
import { findScatteredDate } from './scattered-date.js';
import { findStamps, isUnix, UNKNOWN_ZONE, type Stamp } from './stamps.js';
import type { Span } from './tokens.js';

/**
 * A shape is the path with each time and UUID replaced by a marker: `MARK`, a letter for its kind, its text, and `MARK`
 * again. `MARK` begins with NUL, the only character that a path cannot contain.
 */
export const MARK = '\0|';
export const MARK_KINDS = { time: 't', otherTime: 'o', looseTime: 'l', uuid: 'u' } as const;

export interface Inferred {
  shape: string;
  /** The time in the path: a wall-clock time if the path has no zone. It is the mtime if no stamp dates the file. */
  ms: number;
  /** The same time on the wall clock. */
  wall: number;
  /** Undefined if the time is the mtime. */
  precision?: number;
  lacksZone: boolean;
  hasOddFraction: boolean;
  /** Whether the time is in the file's own name, and not only in its folders. */
  isInName: boolean;
  /** Set if the time is a scattered date, which the other files of that shape must confirm. */
  scattered?: 'full date' | 'day alone';
}

const UUID4 = /[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}/g;
/** How far a name's time may be from its file's mtime. A name may show when a slow job began, in any time zone. */
const NAME_SLACK = 2 * DAY;
/** Matches the `17-03-` in `17-03-2025_03-15`. The rest of that name looks like a date that begins with the year. */
const DAY_AND_MONTH = /(?<!\d)\d\d?([-_. ]\d\d?[-_. ]|[-_. ]?\p{L}{3,9}[-_. ]?)$/u;

const ISO_LENGTHS: Record<number, number> = {
  [PRECISION.year]: 4,
  [PRECISION.month]: 7,
  [PRECISION.day]: 10,
  [PRECISION.hour]: 13,
  [PRECISION.minute]: 16,
  [PRECISION.second]: 19,
};

/** Returns the shape and the time of a path, or undefined if the path has no time. */
export function inferShape(given: string, mtime: number): Inferred | undefined {
  const path = withoutUuids(given);
  const { inferred, loose } = readPlainly(path, mtime);
  if ((inferred?.precision ?? PRECISION.year) >= PRECISION.day) return inferred;

  const date = findScatteredDate(path, mtime);
  if (!date || (loose && overlap(loose, date.day))) return inferred;
  if (!date.isFull && inferred?.precision === PRECISION.month) return inferred;
  return { ...withLooseTime(path, date.spans, mtime), scattered: date.isFull ? 'full date' : 'day alone' };
}

/** Like `inferShape`, but ignores scattered dates. It is for a path whose scattered date was a coincidence. */
export function inferPlainShape(given: string, mtime: number): Inferred | undefined {
  return readPlainly(withoutUuids(given), mtime).inferred;
}

/** Replaces each UUID with a marker, because its digits may look like a date. */
function withoutUuids(path: string): string {
  return path.replace(UUID4, mark(MARK_KINDS.uuid, ''));
}

/** Infers the shape from a stamp or a loose time. If it uses a loose time, `loose` is the position of that time. */
function readPlainly(path: string, mtime: number): { inferred?: Inferred; loose?: Span } {
  const stamps = findStamps(path);
  const main = chooseMain(stamps, mtime);
  const loose = !main || mayBeMisread(main, path, mtime) ? findLooseTime(path, mtime) : undefined;
  if (loose && (!main || isBetter(loose, main, mtime))) return { inferred: withLooseTime(path, [loose], mtime), loose };
  return { inferred: main && withStamps(path, stamps, main) };
}

function withStamps(path: string, stamps: Stamp[], main: Stamp): Inferred {
  let shape = '';
  let done = 0;
  for (const stamp of stamps) {
    const isOwn = stamp === main || isCoarserViewOf(stamp, main);
    // Any other time is a part of the name, as in `since-2020-01-01`.
    const marked = isOwn
      ? mark(MARK_KINDS.time, `${main.zone}:${stamp.format}`)
      : mark(MARK_KINDS.otherTime, path.slice(stamp.start, stamp.end));
    shape += path.slice(done, stamp.start) + marked;
    done = stamp.end;
  }
  shape += path.slice(done);
  const { ms, wall, precision, hasOddFraction } = main;
  const isInName = !path.includes('/', main.end);
  return { shape, ms, wall, precision, lacksZone: main.zone === UNKNOWN_ZONE, hasOddFraction, isInName };
}

/** Builds the shape of a file that is dated by its mtime. `spans` are the parts of its path that vary between files. */
export function withLooseTime(path: string, spans: Span[], mtime: number): Inferred {
  let shape = '';
  let done = 0;
  for (const { start, end } of spans) {
    // A span may cover several dated folders, so each level gets its own marker.
    const marks = path
      .slice(start, end)
      .split('/')
      .map(() => mark(MARK_KINDS.looseTime, ''));
    shape += path.slice(done, start) + marks.join('/');
    done = end;
  }
  shape += path.slice(done);
  const wall = mtime + localTime(mtime).offset * MINUTE;
  return { shape, ms: mtime, wall, lacksZone: false, hasOddFraction: false, isInName: !path.includes('/', done) };
}

function mark(kind: string, text: string): string {
  return MARK + kind + text + MARK;
}

/** Returns the stamp that is the export's own time: the stamp near the mtime, or else the latest that has passed. */
function chooseMain(stamps: Stamp[], mtime: number): Stamp | undefined {
  if (stamps.length < 2) return stamps[0];
  const dates = stamps.filter(({ precision }) => precision >= PRECISION.day);
  // Ten digits beside a date of another day are an account number or the like.
  const calendarDates = dates.filter((stamp) => !isUnix(stamp));
  const likely = dates.filter(
    (one) => calendarDates.length === 0 || calendarDates.some(({ ms }) => isNear(one.ms, ms)),
  );
  const nearMtime = likely.filter(({ ms }) => isNear(ms, mtime));
  const latest = Math.max(...likely.map(({ ms }) => ms).filter((ms) => ms < Date.now() + LARGEST_ZONE_OFFSET));
  const nearLatest = likely.filter(({ ms }) => isNear(ms, latest));
  const best = [nearMtime, nearLatest, likely].find(({ length }) => length > 0) ?? stamps;
  return best.reduce((finest, stamp) => (stamp.precision >= finest.precision ? stamp : finest));
}

/** Whether the stamp may be a misread loose time. Most stamps are clear, and skip the slow search for a loose time. */
function mayBeMisread(main: Stamp, path: string, mtime: number): boolean {
  if (main.precision < PRECISION.day) return true;
  if (isUnix(main)) return !isNear(main.ms, mtime);
  if (main.zone !== UNKNOWN_ZONE) return false;
  if (DAY_AND_MONTH.test(path.slice(0, main.start))) return true;
  if (isNear(main.ms, mtime)) return false;
  const date = new Date(main.wall);
  const swapped = Date.UTC(date.getUTCFullYear(), date.getUTCDate() - 1, date.getUTCMonth() + 1);
  return isNear(swapped, mtime);
}

function isBetter(loose: Span, main: Stamp, mtime: number): boolean {
  if (!overlap(loose, main)) return main.precision === PRECISION.year;
  if (loose.start < main.start || main.precision === PRECISION.year) return true;
  const monthOf = (ms: number): string => isoOf(ms).slice(0, ISO_LENGTHS[PRECISION.month]);
  const fitsMtime = main.precision === PRECISION.month && monthOf(main.wall) === monthOf(mtime);
  const isLonger = main.precision < PRECISION.day && loose.end > main.end;
  return isLonger || !(fitsMtime || isNear(main.ms, mtime));
}

/**
 * Whether `stamp` shows the same time as `main` at the same or a lower precision, as a dated folder does for its file.
 */
function isCoarserViewOf(stamp: Stamp, main: Stamp): boolean {
  if (isUnix(stamp) || (stamp.zone !== UNKNOWN_ZONE && stamp.zone !== main.zone)) return false;
  const length = ISO_LENGTHS[stamp.precision];
  return stamp.precision <= main.precision && isoOf(stamp.wall).slice(0, length) === isoOf(main.wall).slice(0, length);
}

function overlap(a: Span, b: Span): boolean {
  return a.start < b.end && b.start < a.end;
}

export function isNear(a: number, b: number): boolean {
  return Math.abs(a - b) < NAME_SLACK;
}

function isoOf(ms: number): string {
  return new Date(ms).toISOString();
}
