// One job's names may change: each night by a random part, or now and then by a version. This finds the forms of one job.
import { groupBy } from '../common/lists.js';
import { gapsOf, median } from '../common/numbers.js';
import { MINUTE } from '../common/time.js';
import type { NamePattern } from './name-pattern.js';
import { familyOf, type Slot } from './names/pieces.js';

/** Forms that are taken for one job's so far. */
interface Chain {
  patterns: NamePattern[];
  count: number;
  since: number;
  /** Of its newer files, oldest first. */
  times: number[];
}

/** How many of the newest files tell whether a slot changes with each file. It bounds the work for a long series. */
const SAMPLE_SIZE = 100;
/** Bounds the work of comparing two long chains. */
const MAX_TIMES = 1000;
/** Bounds the work for thousands of forms that run side by side: only the last few may be a form's predecessor. */
const MAX_PREDECESSORS = 8;

/** The share of files that must differ in a random part. Three digits of milliseconds repeat now and then. */
const MIN_SHARE_OF_DISTINCT_VALUES = 0.7;
/** A shorter number may well name a machine or a database, as in `vm-100`. */
const LONG_NUMBER = 5;
/** A script dumps its machines minutes apart. One job's runs are an hour apart, less some jitter. */
const NEARLY_AN_HOUR = 50 * MINUTE;
/** cron starts a job once a minute at most. Files with long ids that come faster are those of several databases. */
const NEARLY_A_MINUTE = 0.9 * MINUTE;
/** Two files show only one gap, so they need the longer one. */
const FILES_FOR_SHORT_GAPS = 3;
/** Two lone files that are closer than this come from one script, such as `app-1.2` and `app-2.0` on one night. */
const SAME_NIGHT = 10 * MINUTE;
/** An upgrade that was taken back changes the form twice. */
const MAX_TAKEOVERS = 2;
/** How many runs on each side of a change of name tell when the next run was due. */
const RUNS_NEAR_RENAME = 3;
/** How early or late the first run under a new name may be, in usual gaps. Any later, and a run was missed. */
const RENAME_GAP_RANGE = { earliest: 0.5, latest: 1.5 };

/** The forms of each job. */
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

/** Parts the forms by each slot that stays the same from file to file. The others are added to `restless`. */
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

/** Tells a random id (one job) from a machine number (several jobs). Several jobs write within minutes of each other. */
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

/** A version, a zone or a compression changes within one job. A plain number mostly tells jobs apart. */
function numbersOf(pattern: NamePattern, changingSlots: Set<number>): string {
  const { slots } = pattern.pieces;
  return slots.map(({ kind, text }, index) => (kind === 'number' && !changingSlots.has(index) ? text : '')).join('/');
}

function joinTakeovers(chains: Chain[]): Chain[] {
  const joined: Chain[] = [];
  for (const chain of chains.toSorted((a, b) => a.since - b.since)) {
    const earlier = joined.slice(-MAX_PREDECESSORS).findLast((one) => takesOver(one, chain));
    if (earlier) append(earlier, chain);
    else joined.push(chain);
  }
  return joined;
}

/** A number such as that of `pg15` is one job's only if no two of its values ever ran at the same time. */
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
  // Retention leaves a dead job and a live one with as many files each, and no night in common.
  const looksLikeTwin = earlier.count === later.count && earlier.count > 1 && !continuesSchedule(earlier, later);
  return !looksLikeTwin && takeTurns(earlier, later);
}

/** Whether each has long stretches to itself, as winter and summer time do. */
function takeTurns(a: Chain, b: Chain): boolean {
  const areLoneFiles = a.count === 1 && b.count === 1;
  if (areLoneFiles) return Math.abs(a.since - b.since) >= SAME_NIGHT;
  const all = [a, b].flatMap((chain) => chain.times.map((ms) => ({ ms, chain }))).sort((x, y) => x.ms - y.ms);
  const takeovers = all.filter(({ chain }, index) => index > 0 && all[index - 1]?.chain !== chain).length;
  // Jobs that run side by side change places with nearly every file.
  return takeovers <= MAX_TAKEOVERS || 2 * takeovers <= Math.min(a.times.length, b.times.length);
}

/** Whether the later one's first file came about when the earlier one's next was due. */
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

/** Such a slot never tells two jobs apart. A loose time reads as a plain one on some days, as on the 11th of November. */
function followsFromTime({ kind }: Slot): boolean {
  return kind === 'calendar' || kind === 'looseTime';
}

function slotOf(pattern: NamePattern, index: number): Slot {
  return pattern.pieces.slots[index] as Slot;
}
