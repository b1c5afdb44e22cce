// Counts the exports in bundles with their series.
import { existsSync } from 'node:fs';
import type { BundleFinder } from '../bundles/find.js';
import { firstCause, type ArcteeError } from '../common/errors.js';
import { tryToParse } from '../template/parse.js';
import { keepRelevant } from './name-pattern.js';
import type { Series } from './series.js';

/** `warn` hears of the bundles that cannot be listed, and so are not counted. */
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
  // A crash may have left an export as a file too.
  const bundled = found?.exports.filter(({ path }) => !existsSync(path)) ?? [];
  if (bundled.length === 0) return series;

  // Where the older files are left out, or the names tell no time, the bundled exports would show a gap that is none.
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
