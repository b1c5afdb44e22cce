// One job's names may change: each night by a random part, or now and then by a version. This finds the forms of one job.
import { groupBy } from '../common/lists.js';
import { gapsOf, median } from '../common/numbers.js';
import { MINUTE } from '../common/time.js';
import type { Form } from './form.js';
import { familyOf, type Slot } from './names/pieces.js';

/** Forms that are taken for one job's so far. */
interface Chain {
  forms: Form[];
  count: number;
  since: number;
  /** Of its newer files, oldest first. */
  times: number[];
}

/** How many of the newest files tell whether a slot changes with each file. */
const SAMPLE = 100;
/** A shorter number may well name a machine or a database. */
const LONG_NUMBER = 5;
const MOST_TIMES = 1000;
/** Among many forms that run side by side, only the last few are tried as a form's predecessor. */
const MOST_PREDECESSORS = 8;

/** The forms of each job. */
export function mergeForms(forms: Form[]): Form[][] {
  const families = groupBy(forms, (form) => `${form.root}\0${familyOf(form.pieces)}`);
  return [...families.values()].flatMap((family) => (family.length === 1 ? [family] : mergeFamily(family)));
}

function mergeFamily(family: Form[]): Form[][] {
  const restless = new Set<number>();
  const chains = splitBySteadySlots(family, restless).map(chainOf);
  const byNumbers = groupBy(chains, ({ forms }) => numbersOf(forms[0] as Form, restless));
  const upgraded = [...byNumbers.values()].flatMap(joinTakeovers);
  return joinRenumbered(upgraded).map(({ forms }) => forms);
}

/** Parts the forms by each slot that stays the same from file to file. The others are added to `restless`. */
function splitBySteadySlots(forms: Form[], restless: Set<number>): Form[][] {
  const varying = [...(forms[0] as Form).pieces.slots.keys()]
    .filter((index) => !forms.some((form) => followsFromTime(slotOf(form, index))))
    .map((index) => ({ index, groups: groupBy(forms, (form) => slotOf(form, index).text) }))
    .filter(({ groups }) => groups.size > 1)
    .sort((a, b) => a.groups.size - b.groups.size);
  const [steadiest] = varying;
  if (!steadiest) return [forms];
  if (!changesWithEachFile(forms, steadiest.index)) {
    return [...steadiest.groups.values()].flatMap((group) => splitBySteadySlots(group, restless));
  }
  for (const { index } of varying) restless.add(index);
  return [forms];
}

/** The lone files of several jobs differ too, but those come on one night, and their numbers are short. */
function changesWithEachFile(forms: Form[], index: number): boolean {
  const files = forms.flatMap((form) => form.files.slice(-SAMPLE).map(({ ms }) => ({ ms, slot: slotOf(form, index) })));
  const sample = files.sort((a, b) => a.ms - b.ms).slice(-SAMPLE);
  const values = new Set(sample.map(({ slot }) => slot.text));
  if (values.size < 0.7 * sample.length) return false;
  const gap = median(gapsOf(sample.map(({ ms }) => ms))) ?? 0;
  const isShort = sample.every(({ slot }) => slot.kind === 'number' && slot.text.length < LONG_NUMBER);
  if (sample.length < 3) return !isShort && gap >= 50 * MINUTE;
  return gap >= (isShort ? 50 * MINUTE : 0.9 * MINUTE);
}

/** A version, a zone or a compression changes within one job. A plain number mostly tells jobs apart. */
function numbersOf(form: Form, restless: Set<number>): string {
  const { slots } = form.pieces;
  return slots.map(({ kind, text }, index) => (kind === 'number' && !restless.has(index) ? text : '')).join('/');
}

function joinTakeovers(chains: Chain[]): Chain[] {
  const joined: Chain[] = [];
  for (const chain of chains.toSorted((a, b) => a.since - b.since)) {
    const earlier = joined.slice(-MOST_PREDECESSORS).findLast((one) => takesOver(one, chain));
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
    if (earlier && isSeamless(earlier, chain) && earlier.count !== chain.count) append(earlier, chain);
    else joined.push(chain);
  }
  return joined;
}

function takesOver(earlier: Chain, later: Chain): boolean {
  // Retention leaves a dead job and a live one with as many files each, and no night in common.
  const looksLikeTwin = earlier.count === later.count && earlier.count > 1 && !isSeamless(earlier, later);
  return !looksLikeTwin && takeTurns(earlier, later);
}

/** Whether each has long stretches to itself, as winter and summer time do. */
function takeTurns(a: Chain, b: Chain): boolean {
  const all = [a, b].flatMap((chain) => chain.times.map((ms) => ({ ms, chain }))).sort((x, y) => x.ms - y.ms);
  const usualGap = median([...gapsOf(a.times), ...gapsOf(b.times)]) ?? 100 * MINUTE;
  let changes = 0;
  let areAllSudden = true;
  for (const [index, { ms, chain }] of all.entries()) {
    const before = all[index - 1];
    if (!before || before.chain === chain) continue;
    changes++;
    areAllSudden &&= ms - before.ms < usualGap / 10;
  }
  // Two lone files of one night are two jobs'.
  if (areAllSudden && Math.max(a.count, b.count) === 1) return false;
  return changes <= 2 || 2 * changes <= Math.min(a.times.length, b.times.length);
}

/** Whether the later one's first file came about when the earlier one's next was due. */
function isSeamless(earlier: Chain, later: Chain): boolean {
  const near = [...gapsOf(earlier.times.slice(-3)), ...gapsOf(later.times.slice(0, 3))];
  const seam = later.since - (earlier.times.at(-1) as number);
  return near.length > 0 && seam >= Math.min(...near) / 2 && seam <= 1.5 * Math.max(...near);
}

function chainOf(forms: Form[]): Chain {
  const times = forms.flatMap(({ files }) => files.map(({ ms }) => ms)).sort((a, b) => a - b);
  const count = forms.reduce((sum, form) => sum + form.count, 0);
  const since = forms.reduce((least, form) => Math.min(least, form.since), Infinity);
  return { forms, count, since, times: times.slice(-MOST_TIMES) };
}

function append(chain: Chain, later: Chain): void {
  for (const form of later.forms) chain.forms.push(form);
  chain.count += later.count;
  chain.times = [...chain.times, ...later.times].sort((a, b) => a - b).slice(-MOST_TIMES);
}

/** Such a slot never tells two jobs apart. A loose time reads as a plain one on some days, as on the 11th of November. */
function followsFromTime({ kind }: Slot): boolean {
  return kind === 'calendar' || kind === 'looseTime';
}

function slotOf(form: Form, index: number): Slot {
  return form.pieces.slots[index] as Slot;
}
