// Adds to a series the exports that `arctee compact` has packed into bundles.
import { existsSync } from 'node:fs';
import type { BundleFinder } from '../bundles/find.js';
import { firstCause, type ArcteeError } from '../common/errors.js';
import { tryToParse } from '../template/parse.js';
import { keepRelevant } from './name-pattern.js';
import type { Series } from './series.js';

/** Returns the series with its bundled exports. Calls `warn` for each bundle that cannot be listed, and skips it. */
export async function withBundled(
  series: Series,
  finder: BundleFinder,
  warn: (error: ArcteeError) => void,
): Promise<Series> {
  const template = tryToParse(series.template);
  if (!template) return series;
  const found = await finder.findExports(template).catch((error: unknown) => {
    if (finder.signal?.aborted) throw error;
    warn(firstCause(error));
  });
  for (const { error } of found?.unreadable ?? []) warn(error);
  // After a crash, an export may be both in a bundle and in its own file. Count it once.
  const bundled = found?.exports.filter(({ path }) => !existsSync(path)) ?? [];
  if (bundled.length === 0) return series;

  // If the older files were dropped from the list, or the names contain no time, listing the bundled exports would show
  // a false gap. In that case they are only counted.
  const areTimesKnown = series.files.length === series.count && template.order.by === 'name';
  const dated = areTimesKnown
    ? bundled.map(({ path, ms, size, future }) => ({ path, ms, size, future, isBundled: true }))
    : [];
  return {
    ...series,
    count: series.count + bundled.length,
    totalSize: bundled.reduce((total, { size }) => total + size, series.totalSize),
    files: keepRelevant([...dated, ...series.files].sort((a, b) => a.ms - b.ms)),
  };
}
