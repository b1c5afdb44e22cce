// Finds the exports that a command should read when it is given a template.
import { stat } from 'node:fs/promises';
import { BundleFinder, type AnyExport } from '../bundles/find.js';
import { mergeExports, monthOf } from '../bundles/history.js';
import { orderTies } from '../bundles/ties.js';
import { ArcteeError, cannot, usageError } from '../common/errors.js';
import { expandHome } from '../common/paths.js';
import { plural, quote } from '../common/text.js';
import { DAY } from '../common/time.js';
import { findExports, withoutFuture, type FoundExport } from '../history/exports.js';
import { hintOfOtherHosts } from '../history/other-hosts.js';
import { asTemplate } from '../template/as-template.js';
import type { Template } from '../template/parse.js';
import { monthAt } from './point-in-time.js';

/** Returns the path of `file`, or the path of the newest export if `file` is a template. */
export async function locate(file: string): Promise<string> {
  const template = await asTemplate(file);
  if (!template) return expandHome(file);
  const [newest] = await requireNewest(template, await findExports(template), 1);
  return (newest as FoundExport).path;
}

/** Returns the paths for two files or templates, or the paths of the newest two exports of a single template. */
export async function locateTwo([first = '', second]: string[]): Promise<[string, string]> {
  if (second !== undefined) return [await locate(first), await locate(second)];
  const template = await asTemplate(first);
  if (!template) throw usageError(`${quote(first)} is one file`, 'Give a second one, or a template with placeholders.');
  const [older, newer] = (await requireNewest(template, await requireExports(template), 2)) as [
    FoundExport,
    FoundExport,
  ];
  return [older.path, newer.path];
}

/** Like `findNewestFew`, but throws if the template has fewer than `count` exports. */
export async function requireNewest(template: Template, files: FoundExport[], count: number): Promise<AnyExport[]> {
  const latest = await findNewestFew(template, files, count);
  if (latest.length === count) return latest;
  const has = latest.length === 0 ? 'no exports' : `only ${plural(latest.length, 'export')}`;
  const hint = await hintForTooFew(template, latest.length, files.length - withoutFuture(files).length);
  throw new ArcteeError('refused', `${quote(template.source)} has ${has}`, { hint });
}

/**
 * Returns the newest `count` exports up to the time `at`, oldest first. `files` are the exports that are not in
 * bundles. Throws if an unreadable bundle may contain one of the wanted exports, because an older export would be the
 * wrong answer.
 */
export async function findNewestFew(
  template: Template,
  files: FoundExport[],
  count: number,
  at?: number,
  finder = new BundleFinder(),
): Promise<AnyExport[]> {
  const newestOf = async (exports: AnyExport[]): Promise<AnyExport[]> => {
    const past = exports.filter(({ future, named }) => !future && named <= (at ?? Infinity));
    const firstSortKey = past.at(-count)?.sortKey ?? -Infinity;
    const candidates = past.filter(({ sortKey }) => sortKey >= firstSortKey);
    return (await orderTies(template, candidates, finder)).slice(-count);
  };
  const firstMonthOf = (few: AnyExport[]): string => (few.length < count ? '' : monthOf(few[0] as FoundExport));
  const until = Math.min(at ?? Infinity, Date.now());

  const lastMonth = monthAt(template, until);
  const since = firstMonthOf(await newestOf(files));
  // An export that is named for its week is bundled by the month in which it was written, up to a week after the time
  // in its name.
  const isWanted = (month: string): boolean => month >= since && month <= monthAt(template, until + 8 * DAY);
  const { exports, unreadable } = await finder.findExports(template, isWanted);
  const newest = await newestOf(mergeExports(files, exports));
  const inTheWay = unreadable.find(({ bundle: { month } }) => month >= firstMonthOf(newest) && month <= lastMonth);
  if (inTheWay) throw inTheWay.error;

  const isUndated = at !== undefined && template.order.by !== 'name';
  if (isUndated && exports.some(({ bundle }) => bundle.month <= lastMonth)) throw undatedError(template);
  return newest;
}

/** A template without a time placeholder dates its exports by mtime, and a bundle's listing has no mtimes. */
function undatedError({ source }: Template): ArcteeError {
  return new ArcteeError(
    'refused',
    `${quote(source)} has no time placeholder, so the times of its exports in bundles are unknown`,
    {
      hint: 'Give the template that `arctee compact` was given.',
    },
  );
}

async function hintForTooFew(template: Template, past: number, future: number): Promise<string> {
  if (future > 0) return `It also has ${future} dated in the future, which do not count. Check the clock.`;
  const otherHosts = past === 0 ? await hintOfOtherHosts(template) : undefined;
  return otherHosts ?? 'Give exactly the template that the job uses, and check that the disk is mounted.';
}

/** Returns the template's exports that are files. Throws if the template's folder is missing. */
export async function requireExports(template: Template): Promise<FoundExport[]> {
  await requireFolder(template);
  return findExports(template);
}

/** Throws if the template's folder is missing, so that a missing folder does not look like an empty history. */
export async function requireFolder({ folder }: Template): Promise<void> {
  await stat(folder).catch(cannot(`list the folder ${quote(folder)}`));
}
