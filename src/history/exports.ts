// The one place that says in which order a template's exports were written, and how sure that is.
import { cannot } from '../common/errors.js';
import { mapInParallel } from '../common/in-parallel.js';
import { inFolder } from '../common/paths.js';
import { quote } from '../common/text.js';
import { DAY, MINUTE } from '../common/time.js';
import { statIfThere } from '../storage/target.js';
import { createMatcher, type NameTime } from '../template/match.js';
import { PRECISION } from '../template/order.js';
import type { Template } from '../template/parse.js';
import type { Moment } from '../template/strftime.js';
import { findCandidates, hasOneName } from './walk.js';

/** One of a template's exports. As a Moment, it is the time of writing as nearly as that is known. */
export interface FoundExport extends Moment {
  path: string;
  /** The time that its name gives, which is the start of a period. The mtime, where names give none. */
  named: number;
  /** False if all that is known is a period longer than a second, since the mtime lies outside it. */
  exact: boolean;
  /** Orders the exports. Among those of one slot, the mtime does. */
  slot: number;
  /** Read only where the name leaves something open. */
  mtime: number | undefined;
  /** Dated after the listing: it is never the newest, and never deleted. */
  future: boolean;
  /** Reached through a symlink in place of a dated folder. It may be another export under a second name. */
  linked: boolean;
}

export interface Newest {
  found: FoundExport;
  /** False if another export has the same time by its name and by its mtime. */
  certain: boolean;
}

/** A file server's clock may run ahead of ours, and FAT's times are off by the zone. */
export const MTIME_SLACK = DAY;

/** The regular files that the template could have produced on this machine, oldest first. */
export async function findExports(template: Template): Promise<FoundExport[]> {
  const candidates = await findCandidates(template);
  // Read after the walk, so that what a concurrent run has just written is not in the future.
  const now = Date.now();
  const match = createMatcher(template);
  const exports: FoundExport[] = [];
  const needingMtime: { path: string; time?: NameTime; linked: boolean }[] = [];
  for (const { relative, linked } of candidates) {
    const matched = match(relative);
    if (!matched) continue;
    const path = inFolder(template.folder, relative);
    const { time } = matched;
    if (time && !needsMtime(template, time)) exports.push(dateByName(path, time, undefined, now, linked));
    else needingMtime.push({ path, time, linked });
  }
  await mapInParallel(needingMtime, async ({ path, time, linked }) => {
    const mtime = await readMtime(path);
    if (time) exports.push(dateByName(path, time, mtime, now, linked));
    else if (mtime !== undefined) exports.push(dateByMtime(template, path, mtime, now, linked));
  });
  return sortExports(exports);
}

/** The entry for an export that is about to be written under that path. */
export function plannedExport(template: Template, path: string, relative: string, now: number): FoundExport {
  const time = createMatcher(template)(relative)?.time;
  return time ? dateByName(path, time, now, now, false) : dateByMtime(template, path, now, now, false);
}

/** Sorts in place, oldest first. */
export async function sortExports(exports: FoundExport[]): Promise<FoundExport[]> {
  exports.sort((a, b) => a.slot - b.slot);
  const sharingSlot = exports.filter(
    ({ slot }, index) => slot === exports[index - 1]?.slot || slot === exports[index + 1]?.slot,
  );
  await mapInParallel(sharingSlot, async (found) => (found.mtime ??= await readMtime(found.path)));
  return exports.sort((a, b) => a.slot - b.slot || (a.mtime ?? 0) - (b.mtime ?? 0) || (a.path < b.path ? -1 : 1));
}

export function findNewest(exports: readonly FoundExport[]): Newest | undefined {
  const [found, before] = withoutFuture(exports).slice(-2).reverse();
  return found && { found, certain: !before || !areTied(found, before) };
}

export function withoutFuture(exports: readonly FoundExport[]): FoundExport[] {
  return exports.filter(({ future }) => !future);
}

/** Whether nothing tells which of the two was written first. */
export function areTied(a: FoundExport, b: FoundExport): boolean {
  return a.slot === b.slot && a.mtime === b.mtime;
}

function needsMtime({ order }: Template, time: NameTime): boolean {
  return order.by === 'mtime' || order.precision < PRECISION.second || time.starts.length !== 1;
}

function dateByName(
  path: string,
  time: NameTime,
  mtime: number | undefined,
  now: number,
  linked: boolean,
): FoundExport {
  const start = likeliestStart(time, Math.min(mtime ?? now, now));
  // An mtime outside the name's period is that of a copy, and says nothing of the export.
  const written = mtime === undefined ? start : time.within(Math.floor(mtime));
  const { ms, offset } = written ?? start;
  const exact = written !== undefined;
  return { path, ms, offset, named: start.ms, exact, slot: time.slot, mtime, future: start.ms > now, linked };
}

/** In the hour that repeats, the mtime tells the first pass from the second. */
function likeliestStart({ starts: [first, second] }: NameTime, mtime: number): Moment {
  // The name is made just after the last write.
  return second && mtime > second.ms - MINUTE ? second : first;
}

function dateByMtime(template: Template, path: string, mtime: number, now: number, linked: boolean): FoundExport {
  const ms = Math.floor(mtime);
  const future = ms > now + MTIME_SLACK && !hasOneName(template);
  return { path, ms, offset: 0, named: ms, exact: true, slot: 0, mtime, future, linked };
}

/** Undefined if another run has deleted the file meanwhile. */
async function readMtime(path: string): Promise<number | undefined> {
  const stats = await statIfThere(path).catch(cannot(`read the time of ${quote(path)}`));
  return stats?.mtimeMs;
}
