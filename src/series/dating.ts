// When each of a job's files was written: by its name, unless the mtimes show the names to mean something else.
import { inFolder } from '../common/paths.js';
import { gapsOf, median } from '../common/numbers.js';
import { DAY, HOUR, MINUTE } from '../common/time.js';
import { PRECISION } from '../template/order.js';
import { MTIME_SLACK } from '../history/exports.js';
import type { NamePattern, SeenFile } from './name-pattern.js';
import type { TimeInterpretation } from './names/spell.js';
import { instantsOf, LARGEST_ZONE_OFFSET } from './wall-clock.js';

export interface DatedFile {
  path: string;
  ms: number;
  size: number;
  future: boolean;
  /** Its `size` is then only a share of its bundle. */
  isBundled?: boolean;
}

export interface Dating extends TimeInterpretation {
  /** Whether the mtimes are those of the writing, and not of one copy of the whole folder. */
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
/** How many of the newest files are compared with their mtimes. Older ones may have come from another disk. */
const FILES_TO_COMPARE = 8;
/** `cp -r` gives all files nearly the same mtime. Those of real runs are further apart than this. */
const MIN_GAP_OF_REAL_MTIMES = 30 * MINUTE;
/** A name is taken for UTC only if the file was written this soon after it. A slow dump must not pass for another zone. */
const UTC_TOLERANCE = 30 * MINUTE;
/** A slow dump in another zone explains a difference up to this. A name that tells the day of expiry is further off. */
const MAX_MTIME_DISTANCE = 2 * DAY;
/** A person may have touched or restored this many files by hand. */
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

/** Oldest first. */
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

/** The start of the period that the name tells. */
function startOf({ file, pattern }: FileWithPattern, { zone }: Pick<TimeInterpretation, 'zone'>): number {
  if (!pattern.sample.lacksZone || zone === 'utcnow') return file.ms;
  const [first = file.ms, second] = instantsOf(file.ms);
  // In the hour that repeats, the mtime tells the first pass from the second. The name is made just after the last write.
  return second !== undefined && file.mtime > second - MINUTE ? second : first;
}

/** Where the name tells only a period, the mtime may tell when in it. A job may also name its file after yesterday. */
function withinPeriod({ file, pattern }: FileWithPattern, start: number, { trustsMtime }: Dating): number {
  const period = periodOf(pattern);
  const grace = trustsMtime && period >= DAY ? DAY : 0;
  return file.mtime >= start && file.mtime < start + period + grace ? Math.floor(file.mtime) : start;
}

/** Scripts mostly name their files by the local time. An mtime may show that this one does not. */
function mtimeFitsUtc(one: FileWithPattern): boolean {
  const period = periodOf(one.pattern);
  if (!one.pattern.sample.lacksZone || period > DAY) return false;
  const { mtime, ms } = one.file;
  const missBy = (start: number): number => Math.max(0, start - mtime, mtime - start - period);
  return missBy(ms) < missBy(startOf(one, { zone: 'now' })) && missBy(ms) < UTC_TOLERANCE;
}

/** A touch or a restore makes an mtime later than the name, so more of those are needed than of earlier ones. */
function areContradicted(files: FileWithPattern[]): boolean {
  // A time with its zone cannot be mistaken for anything else.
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
