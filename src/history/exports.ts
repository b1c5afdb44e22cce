// This folder finds out what a job has done so far, from its exports and from its report. walk.ts lists the files that
// fit a template. This file dates them, and is the only place that decides their order and how certain that order is.
// report.ts defines the JSON of --report, read-report.ts reads the file, and parse-report.ts validates its fields.
// lock.ts takes the lock on a template's exports. If a template has no exports, other-formats.ts and other-hosts.ts
// look for exports in another format or with another host's name.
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

/** One of a template's exports. Its `ms` and `offset` are the best estimate of when it was written. */
export interface FoundExport extends Moment {
  path: string;
  /** The start of the period that the name shows. It is the mtime if the template's names are not ordered by time. */
  named: number;
  /** False if the name shows a period longer than a second and the mtime is outside it, so only the period is known. */
  exact: boolean;
  /** The key that orders the exports. Exports with the same key are ordered by mtime. */
  sortKey: number;
  /** Read only if the name alone does not give the exact time or the order. */
  mtime: number | undefined;
  /** Whether the export is dated in the future. Such an export never counts as the newest, and is never deleted. */
  future: boolean;
  /** Whether a dated folder in the path is a symlink. The file may then be another export under a second name. */
  linked: boolean;
}

export interface Newest {
  found: FoundExport;
  /** False if another export has the same time by its name and by its mtime. */
  certain: boolean;
}

/**
 * How far an mtime may be in the future. A file server's clock may be ahead, and FAT's times are off by the time zone.
 */
export const MTIME_SLACK = DAY;

/** Returns the regular files that the template could have produced on this machine, oldest first. */
export async function findExports(template: Template): Promise<FoundExport[]> {
  const candidates = await findCandidates(template);
  // Read the clock after the walk, so that a file that a concurrent run has just written is not in the future.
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

/** Returns the entry for an export that is about to be written under that path. */
export function plannedExport(template: Template, path: string, relative: string, now: number): FoundExport {
  const time = createMatcher(template)(relative)?.time;
  return time ? dateByName(path, time, now, now, false) : dateByMtime(template, path, now, now, false);
}

/** Sorts in place, oldest first. */
export async function sortExports(exports: FoundExport[]): Promise<FoundExport[]> {
  exports.sort((a, b) => a.sortKey - b.sortKey);
  const sharingSortKey = exports.filter(
    ({ sortKey }, index) => sortKey === exports[index - 1]?.sortKey || sortKey === exports[index + 1]?.sortKey,
  );
  await mapInParallel(sharingSortKey, async (found) => (found.mtime ??= await readMtime(found.path)));
  return exports.sort((a, b) => a.sortKey - b.sortKey || (a.mtime ?? 0) - (b.mtime ?? 0) || (a.path < b.path ? -1 : 1));
}

export function findNewest(exports: readonly FoundExport[]): Newest | undefined {
  const [found, before] = withoutFuture(exports).slice(-2).reverse();
  return found && { found, certain: !before || !areTied(found, before) };
}

export function withoutFuture(exports: readonly FoundExport[]): FoundExport[] {
  return exports.filter(({ future }) => !future);
}

/** Whether it is impossible to know which of the two exports was written first. */
export function areTied(a: FoundExport, b: FoundExport): boolean {
  return a.sortKey === b.sortKey && a.mtime === b.mtime;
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
  // An mtime outside the name's period comes from copying the file, and says nothing about when the export was made.
  const written = mtime === undefined ? start : time.within(Math.floor(mtime));
  const { ms, offset } = written ?? start;
  const exact = written !== undefined;
  return { path, ms, offset, named: start.ms, exact, sortKey: time.sortKey, mtime, future: start.ms > now, linked };
}

/**
 * Returns the start of the name's period. If the name is in the hour that repeats, the mtime decides between the two.
 */
function likeliestStart({ starts: [first, second] }: NameTime, mtime: number): Moment {
  // The name is made just after the last write, so the mtime may be slightly earlier than the name's time.
  return second && mtime > second.ms - MINUTE ? second : first;
}

function dateByMtime(template: Template, path: string, mtime: number, now: number, linked: boolean): FoundExport {
  const ms = Math.floor(mtime);
  const future = ms > now + MTIME_SLACK && !hasOneName(template);
  return { path, ms, offset: 0, named: ms, exact: true, sortKey: 0, mtime, future, linked };
}

/** Returns undefined if another run has deleted the file meanwhile. */
async function readMtime(path: string): Promise<number | undefined> {
  const stats = await statIfThere(path).catch(cannot(`read the time of ${quote(path)}`));
  return stats?.mtimeMs;
}
