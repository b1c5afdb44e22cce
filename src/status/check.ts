// Adds to each series what names and sizes do not show: exports in bundles, and exports that are gone or empty.
import { BundleFinder } from '../bundles/find.js';
import { systemError, type ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { withBundled } from '../series/bundled.js';
import type { Series } from '../series/series.js';
import { countEmptyExports } from './empty.js';
import { LastExportChecker, type WithVanished } from './last-export.js';

export interface CheckedSeries extends WithVanished {
  /** The result of `countEmptyExports`. */
  emptyExports: number;
}

/** Returns the series with those facts added. Calls `warn` for anything unreadable, and still returns that series. */
export async function checkSeries(
  found: Series[],
  warn: (error: ArcteeError) => void,
  signal?: AbortSignal,
): Promise<CheckedSeries[]> {
  const finder = new BundleFinder(signal);
  const checker = new LastExportChecker();
  const checked: CheckedSeries[] = [];
  for (const one of found) {
    const withBundles = await withBundled(one, finder, warn);
    const series = await checker.check(withBundles).catch((cause: unknown) => {
      warn(systemError(`look for the last export of ${quote(one.template)}`, cause));
      return withBundles;
    });
    checked.push({ ...series, emptyExports: await countEmptyExports(series) });
  }
  return checked;
}
