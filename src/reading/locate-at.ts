// Finds the export that `cat --at` prints, and warns if an export that is closer to that time may be missing.
import { BundleFinder, type AnyExport } from '../bundles/find.js';
import { findOtherBundles, pointToBundles, type OtherBundles } from '../bundles/other-formats.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { FoundExport } from '../history/exports.js';
import type { Template } from '../template/parse.js';
import { findNewestFew, requireExports } from './locate.js';
import { monthAt } from './point-in-time.js';

export interface Located {
  path: string;
  warnings: string[];
}

/** Finds the newest export at or before the time `at`. Throws if there is none. */
export async function locateAt(template: Template, at: number, signal?: AbortSignal): Promise<Located> {
  const finder = new BundleFinder(signal);
  const files = await requireExports(template);
  const [newest] = await findNewestFew(template, files, 1, at, finder);
  const others = await findOtherBundles(template, finder);
  const time = new Date(at).toISOString();
  const pointTo = (other: OtherBundles): string => pointToBundles(other, 'cat', '--at', time);
  if (!newest) {
    const [other] = others;
    throw new ArcteeError('refused', `${quote(template.source)} has no export at or before ${time}`, {
      hint: other ? `Its ${pointTo(other)}` : '`arctee history` lists those that it has.',
    });
  }
  const printing = `printing ${quote(newest.path)}`;
  const closer = others.filter((other) => mayContainCloser(other, newest, at));
  if (closer.length > 0) {
    return { path: newest.path, warnings: closer.map((other) => `${printing}, but later ${pointTo(other)}`) };
  }
  const empty = await findEmptyMonth(template, files, newest, at, finder);
  if (empty === undefined) return { path: newest.path, warnings: [] };
  const warning = `${printing}, as there are no exports from ${empty}. If there were, check whether a bundle was moved or lost`;
  return { path: newest.path, warnings: [warning] };
}

function mayContainCloser({ template, exports, unreadable }: OtherBundles, newest: AnyExport, at: number): boolean {
  const isInRange = (month: string): boolean => month >= monthAt(template, newest.ms) && month <= monthAt(template, at);
  return (
    exports.some(({ named }) => named > newest.named && named <= at) ||
    unreadable.some(({ bundle }) => isInRange(bundle.month))
  );
}

/** Returns the last month without exports after the month of `newest`, up to and including the month of `at`. */
async function findEmptyMonth(
  template: Template,
  files: FoundExport[],
  newest: AnyExport,
  at: number,
  finder: BundleFinder,
): Promise<string | undefined> {
  const foundMonth = monthAt(template, newest.ms);
  const ownMonth = monthAt(template, at);
  if (foundMonth >= ownMonth) return undefined;
  const { exports } = await finder.findExports(template, (month) => month === ownMonth);
  const hasOwn = exports.length > 0 || files.some(({ ms }) => monthAt(template, ms) === ownMonth);
  if (!hasOwn) return ownMonth;
  const previous = monthBefore(ownMonth);
  return previous > foundMonth ? previous : undefined;
}

function monthBefore(month: string): string {
  const lastInstant = new Date(Date.parse(month) - 1);
  return lastInstant.toISOString().slice(0, 7);
}
