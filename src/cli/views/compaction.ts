import { groupBy } from '../../common/lists.js';
import { escapeText, plural } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import type { CompactedMonth } from '../../compact/options.js';

/** If more exports than this are kept for the same reason, only the first is named and the rest are counted. */
const MAX_NAMED = 3;

export function describeMonth(month: CompactedMonth, isDryRun = false): string {
  const place = month.bundle === null ? '' : ` in ${escapeText(month.bundle)}`;
  const lines = [`${month.month}: ${describeChange([month], isDryRun)}${place}`];
  for (const [reason, kept] of groupBy(month.kept, (one) => one.reason)) {
    const paths = kept.map(({ path }) => escapeText(path));
    const named = paths.length > MAX_NAMED ? [`${paths[0]} and ${paths.length - 1} more`] : paths;
    for (const name of named) lines.push(`  kept ${name}: ${reason}`);
  }
  return `${lines.join('\n')}\n`;
}

/** Returns the line with the total. A single month needs no total, so the result is then empty. */
export function describeTotal(months: CompactedMonth[], isDryRun = false): string {
  return months.length > 1 ? `${months.length} months: ${describeChange(months, isDryRun)}\n` : '';
}

export function describeDeleted(bundles: string[], isDryRun = false): string {
  return bundles.map((path) => `${isDryRun ? 'would delete' : 'deleted'} ${escapeText(path)}\n`).join('');
}

function describeChange(months: CompactedMonth[], isDryRun: boolean): string {
  const sumOf = (valueOf: (month: CompactedMonth) => number): number =>
    months.reduce((total, month) => total + valueOf(month), 0);
  const before = formatSize(sumOf(({ sizeBefore }) => sizeBefore));
  const after = formatSize(sumOf(({ sizeAfter }) => sizeAfter));
  const count = sumOf(({ compacted }) => compacted.length);
  return `${before} -> ${after}, ${plural(count, 'export')} ${isDryRun ? 'to compact' : 'compacted'}`;
}
