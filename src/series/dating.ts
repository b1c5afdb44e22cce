// Decides when each of a job's files was written: by its name, unless the mtimes contradict the names.
import { inFolder } from '../common/paths.js';
import { gapsOf, median } from '../common/numbers.js';
import { DAY, HOUR, MINUTE } from '../common/time.js';
import { PRECISION } from '../template/order.js';
import { MTIME_SLACK } from '../history/exports.js';
import type { NamePattern, SeenFile } from './name-pattern.js';
import type { TimeInterpretation } from './names/format-template.js';
import { instantsOf, LARGEST_ZONE_OFFSET } from './wall-clock.js';

export interface DatedFile {
  path: string;
  ms: number;
  size: number;
  future: boolean;
  /** Whether the export is in a bundle. Its `size` is then only a share of the bundle's size. */
  isBundled?: boolean;
}

export interface Dating extends TimeInterpretation {
  /** Whether the mtimes show when the files were written, and not when the entire folder was copied. */
  trustsMtime: boolean;
}

interface FileWithPattern {
  file: SeenFile;
  pattern: NamePattern;
}

const PERIOD_LENGTHS: Record<number, number> = {
  [PRECISION.year]: 366 * DAY,
  [PRECISION.month]: 31 * DAY,
  [PRECISION.day]: DAY,
  [PRECISION.hour]: HOUR,
  [PRECISION.minute]: MINUTE,
};
/** How many of the newest names are compared with their mtimes. Older files may have been copied from another disk. */
const FILES_TO_COMPARE = 8;
/** `cp -r` gives all files nearly the same mtime. The mtimes of real runs are at least this far apart. */
const MIN_GAP_OF_REAL_MTIMES = 30 * MINUTE;
/**
 * A name is read as UTC only if the mtime is then this close to it. Otherwise a dump that takes five hours would look
 * like a difference of time zones.
 */
const UTC_TOLERANCE = 30 * MINUTE;
/**
 * A slow dump in another time zone can put the mtime this far from the name's time. A name that shows the day on which
 * the file expires is further off.
 */
const MAX_MTIME_DISTANCE = 2 * DAY;
/** A person may have touched or restored this many files by hand, so their late mtimes do not discredit the names. */
const MAX_TOUCHED = 2;

export function chooseDating(patterns: NamePattern[]): Dating {
  const all = patterns.flatMap((pattern) => pattern.files.slice(-FILES_TO_COMPARE).map((file) => ({ file, pattern })));
  const newest = all.sort((a, b) => a.file.ms - b.file.ms).slice(-FILES_TO_COMPARE);
  const mtimes = newest.map(({ file }) => file.mtime).sort((a, b) => a - b);
  const trustsMtime = (median(gapsOf(mtimes)) ?? 0) >= MIN_GAP_OF_REAL_MTIMES;
  const past = newest.findLast(({ file }) => file.ms <= Date.now() + LARGEST_ZONE_OFFSET);
  const isUtc = patterns.some((pattern) => pattern.hasSkippedLocalTime) || (past !== undefined && mtimeFitsUtc(past));
  return {
    zone: isUtc ? 'utcnow' : 'now',
    hasOddFraction: patterns.some((pattern) => pattern.hasOddFraction),
    isByMtime: trustsMtime && areContradicted(newest),
    trustsMtime,
  };
}

/** Returns the files of all the patterns with their times, oldest first. */
export function dateFiles(patterns: NamePattern[], dating: Dating): DatedFile[] {
  const now = Date.now();
  const dated = patterns.flatMap((pattern) =>
    pattern.files.map((file) => {
      const isByName = pattern.sample.precision !== undefined && !dating.isByMtime;
      const start = isByName ? startOf({ file, pattern }, dating) : file.mtime - MTIME_SLACK;
      const ms = isByName ? withinPeriod({ file, pattern }, start, dating) : file.mtime;
      return {
        path: inFolder(pattern.root, file.relative),
        ms,
        size: file.size,
        future: start > now,
        mtime: file.mtime,
      };
    }),
  );
  return dated.sort((a, b) => a.ms - b.ms || a.mtime - b.mtime || (a.path < b.path ? -1 : 1));
}

/** Returns the start of the period that the name shows, such as midnight for a name with only a date. */
function startOf({ file, pattern }: FileWithPattern, { zone }: Pick<TimeInterpretation, 'zone'>): number {
  if (!pattern.sample.lacksZone || zone === 'utcnow') return file.ms;
  const [first = file.ms, second] = instantsOf(file.ms);
  // When the clocks go back, an hour repeats, and the mtime shows which of the two is meant. The name is made just
  // after the last write, so the mtime may be slightly earlier than the name's time.
  return second !== undefined && file.mtime > second - MINUTE ? second : first;
}

/**
 * Returns the mtime if it is within the name's period, and otherwise the start of that period. A period of a day or
 * more may get an extra day, because some jobs name their file after yesterday.
 */
function withinPeriod({ file, pattern }: FileWithPattern, start: number, { trustsMtime }: Dating): number {
  const period = periodOf(pattern);
  const grace = trustsMtime && period >= DAY ? DAY : 0;
  return file.mtime >= start && file.mtime < start + period + grace ? Math.floor(file.mtime) : start;
}

/** Whether the mtime shows that the name is in UTC. Local time is the default, because most scripts use it. */
function mtimeFitsUtc(one: FileWithPattern): boolean {
  const period = periodOf(one.pattern);
  if (!one.pattern.sample.lacksZone || period > DAY) return false;
  const { mtime, ms } = one.file;
  const missBy = (start: number): number => Math.max(0, start - mtime, mtime - start - period);
  return missBy(ms) < missBy(startOf(one, { zone: 'now' })) && missBy(ms) < UTC_TOLERANCE;
}

/**
 * Whether the mtimes contradict the names. A touch or a restore by hand makes an mtime later than its name, so late
 * mtimes are weaker evidence than early mtimes.
 */
function areContradicted(files: FileWithPattern[]): boolean {
  // A date with a time zone cannot be mistaken for anything else.
  const ambiguous = files.filter(({ pattern }) => pattern.sample.lacksZone || pattern.sample.shape.includes('%s'));
  const earlier = ambiguous.filter(({ file }) => file.mtime < file.ms - MAX_MTIME_DISTANCE).length;
  const later = ambiguous.filter(
    ({ file, pattern }) => file.mtime > file.ms + periodOf(pattern) + MAX_MTIME_DISTANCE,
  ).length;
  return earlier >= files.length / 2 || earlier + later > Math.max(MAX_TOUCHED, files.length / 2);
}

function periodOf({ sample }: NamePattern): number {
  return PERIOD_LENGTHS[sample.precision ?? PRECISION.second] ?? 0;
}
