// Decides which name patterns belong to one job. A job's names may change with each run, if they have a random part, or
// now and then, if they have a version. Only patterns that differ in nothing but their slots (a family) are merged.
import { groupBy } from '../common/lists.js';
import { gapsOf, median } from '../common/numbers.js';
import { MINUTE } from '../common/time.js';
import type { NamePattern } from './name-pattern.js';
import { familyOf, type Slot } from './names/pieces.js';

/** Name patterns that have been assigned to the same job so far. */
interface Chain {
  patterns: NamePattern[];
  count: number;
  since: number;
  /** The times of the newer files, oldest first. */
  times: number[];
}

/**
 * How many of the newest files are checked to see if a slot changes with each file. This bounds the work for a long
 * series, such as years of hourly exports.
 */
const SAMPLE_SIZE = 100;
/** How many times a chain keeps. This bounds the work of comparing two long chains, such as those of hourly jobs. */
const MAX_TIMES = 1000;
/**
 * A chain is compared with only this many earlier chains. This bounds the work when thousands of similar jobs run side
 * by side.
 */
const MAX_PREDECESSORS = 8;

/** A slot counts as random if this share of its values is distinct. Three digits of milliseconds sometimes repeat. */
const MIN_SHARE_OF_DISTINCT_VALUES = 0.7;
/** A number with fewer digits often identifies a machine or a database, as in `vm-100`. */
const LONG_NUMBER = 5;
/** A script dumps its machines minutes apart, whereas the runs of an hourly job are at least this far apart. */
const NEARLY_AN_HOUR = 50 * MINUTE;
/** cron starts a job once a minute at most. Files with long ids that come faster are those of several databases. */
const NEARLY_A_MINUTE = 0.9 * MINUTE;
/**
 * The number of files needed to accept gaps of under an hour. Two files that are minutes apart may be the first dumps
 * of two accounts, such as `id-70001` and `id-70002`.
 */
const FILES_FOR_SHORT_GAPS = 3;
/** Two single files that are closer than this are two dumps of one script, such as `app-1.2` and `app-2.0`. */
const SAME_NIGHT = 10 * MINUTE;
/** An upgrade that was rolled back changes the name pattern twice. */
const MAX_TAKEOVERS = 2;
/** How many runs on each side of a change of name, such as `pg14` to `pg15`, show when the next run was due. */
const RUNS_NEAR_RENAME = 3;
/**
 * How early or late the first run under a new name may be, as multiples of the nearby gaps. An earlier file comes from
 * a machine that was added to the script. A later file means that a run was missed.
 */
const RENAME_GAP_RANGE = { earliest: 0.5, latest: 1.5 };

/** Returns the patterns grouped by job. */
export function mergePatterns(patterns: NamePattern[]): NamePattern[][] {
  const families = groupBy(patterns, (pattern) => `${pattern.root}\0${familyOf(pattern.pieces)}`);
  return [...families.values()].flatMap((family) => (family.length === 1 ? [family] : mergeFamily(family)));
}

function mergeFamily(family: NamePattern[]): NamePattern[][] {
  const changingSlots = new Set<number>();
  const chains = splitBySteadySlots(family, changingSlots).map(chainOf);
  const byNumbers = groupBy(chains, ({ patterns }) => numbersOf(patterns[0] as NamePattern, changingSlots));
  const upgraded = [...byNumbers.values()].flatMap(joinTakeovers);
  return joinRenumbered(upgraded).map(({ patterns }) => patterns);
}

/**
 * Splits the patterns by each slot that stays the same from file to file, such as a machine's number. Adds the indexes
 * of the slots that change with each file to `changingSlots`.
 */
function splitBySteadySlots(patterns: NamePattern[], changingSlots: Set<number>): NamePattern[][] {
  const varying = [...(patterns[0] as NamePattern).pieces.slots.keys()]
    .filter((index) => !patterns.some((pattern) => followsFromTime(slotOf(pattern, index))))
    .map((index) => ({ index, groups: groupBy(patterns, (pattern) => slotOf(pattern, index).text) }))
    .filter(({ groups }) => groups.size > 1)
    .sort((a, b) => a.groups.size - b.groups.size);
  const [steadiest] = varying;
  if (!steadiest) return [patterns];
  if (!changesWithEachFile(patterns, steadiest.index)) {
    return [...steadiest.groups.values()].flatMap((group) => splitBySteadySlots(group, changingSlots));
  }
  for (const { index } of varying) changingSlots.add(index);
  return [patterns];
}

/**
 * Whether the slot is like a random id (one job), and not like a machine number (several jobs). Several jobs repeat
 * their values, or write within minutes of each other.
 */
function changesWithEachFile(patterns: NamePattern[], index: number): boolean {
  const files = patterns.flatMap((pattern) =>
    pattern.files.slice(-SAMPLE_SIZE).map(({ ms }) => ({ ms, slot: slotOf(pattern, index) })),
  );
  const sample = files.sort((a, b) => a.ms - b.ms).slice(-SAMPLE_SIZE);
  const values = new Set(sample.map(({ slot }) => slot.text));
  if (values.size < MIN_SHARE_OF_DISTINCT_VALUES * sample.length) return false;
  const gap = median(gapsOf(sample.map(({ ms }) => ms))) ?? 0;
  const isShort = sample.every(({ slot }) => slot.kind === 'number' && slot.text.length < LONG_NUMBER);
  if (sample.length < FILES_FOR_SHORT_GAPS) return !isShort && gap >= NEARLY_AN_HOUR;
  return gap >= (isShort ? NEARLY_AN_HOUR : NEARLY_A_MINUTE);
}

/**
 * Returns the pattern's plain numbers as a key for grouping. A plain number usually distinguishes jobs, whereas a
 * version, a time zone or a compression may change within one job.
 */
function numbersOf(pattern: NamePattern, changingSlots: Set<number>): string {
  const { slots } = pattern.pieces;
  return slots.map(({ kind, text }, index) => (kind === 'number' && !changingSlots.has(index) ? text : '')).join('/');
}

/** Joins each chain to an earlier chain that it has replaced, as after an upgrade. */
function joinTakeovers(chains: Chain[]): Chain[] {
  const joined: Chain[] = [];
  for (const chain of chains.toSorted((a, b) => a.since - b.since)) {
    const earlier = joined.slice(-MAX_PREDECESSORS).findLast((one) => takesOver(one, chain));
    if (earlier) append(earlier, chain);
    else joined.push(chain);
  }
  return joined;
}

/** Joins chains that differ in a plain number, such as `pg14` and `pg15`, unless any two of them overlap in time. */
function joinRenumbered(chains: Chain[]): Chain[] {
  const sorted = chains.toSorted((a, b) => a.since - b.since);
  const overlap = sorted.some((chain, index) => chain.since <= (sorted[index - 1]?.times.at(-1) ?? -Infinity));
  if (overlap) return sorted;
  const joined: Chain[] = [];
  for (const chain of sorted) {
    const earlier = joined.at(-1);
    if (earlier && continuesSchedule(earlier, chain) && earlier.count !== chain.count) append(earlier, chain);
    else joined.push(chain);
  }
  return joined;
}

function takesOver(earlier: Chain, later: Chain): boolean {
  // A stopped job and a running job with the same retention have equally many files, and may have no night in common.
  const looksLikeTwin = earlier.count === later.count && earlier.count > 1 && !continuesSchedule(earlier, later);
  return !looksLikeTwin && takeTurns(earlier, later);
}

/** Whether the chains alternate in long stretches, as names with winter time and summer time do. */
function takeTurns(a: Chain, b: Chain): boolean {
  const areLoneFiles = a.count === 1 && b.count === 1;
  if (areLoneFiles) return Math.abs(a.since - b.since) >= SAME_NIGHT;
  const all = [a, b].flatMap((chain) => chain.times.map((ms) => ({ ms, chain }))).sort((x, y) => x.ms - y.ms);
  const takeovers = all.filter(({ chain }, index) => index > 0 && all[index - 1]?.chain !== chain).length;
  // Jobs that run side by side alternate with nearly every file.
  return takeovers <= MAX_TAKEOVERS || 2 * takeovers <= Math.min(a.times.length, b.times.length);
}

/** Whether the later chain's first file came at about the time when the earlier chain's next file was due. */
function continuesSchedule(earlier: Chain, later: Chain): boolean {
  const near = [...gapsOf(earlier.times.slice(-RUNS_NEAR_RENAME)), ...gapsOf(later.times.slice(0, RUNS_NEAR_RENAME))];
  const renameGap = later.since - (earlier.times.at(-1) as number);
  if (near.length === 0) return false;
  return (
    renameGap >= RENAME_GAP_RANGE.earliest * Math.min(...near) &&
    renameGap <= RENAME_GAP_RANGE.latest * Math.max(...near)
  );
}

function chainOf(patterns: NamePattern[]): Chain {
  const times = patterns.flatMap(({ files }) => files.map(({ ms }) => ms)).sort((a, b) => a - b);
  const count = patterns.reduce((sum, pattern) => sum + pattern.count, 0);
  const since = patterns.reduce((least, pattern) => Math.min(least, pattern.since), Infinity);
  return { patterns, count, since, times: times.slice(-MAX_TIMES) };
}

function append(chain: Chain, later: Chain): void {
  for (const pattern of later.patterns) chain.patterns.push(pattern);
  chain.count += later.count;
  chain.times = [...chain.times, ...later.times].sort((a, b) => a - b).slice(-MAX_TIMES);
}

/**
 * Whether the slot's text depends only on the file's time, so that the slot never distinguishes two jobs. On some days
 * a loose time is read as a plain time: `%Y-%d-%m` looks like `%Y-%m-%d` on the 11th of November.
 */
function followsFromTime({ kind }: Slot): boolean {
  return kind === 'calendar' || kind === 'looseTime';
}

function slotOf(pattern: NamePattern, index: number): Slot {
  return pattern.pieces.slots[index] as Slot;
}
