import { stat } from 'node:fs/promises';
import { quote as shellQuote } from 'shlex';
import { ignore } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { formatDuration, formatSize } from '../../common/units.js';
import { hintOfOtherHosts } from '../../history/other-hosts.js';
import type { ExportEntry } from '../../reading/history.js';
import type { Template } from '../../template/parse.js';
import { alignRows, formatTime } from '../terminal/table.js';

/** Returns the table that `history` and `prune` print. `describe` returns the text of the last column. */
export function renderExports(
  entries: ExportEntry[],
  heading: string,
  describe: (entry: ExportEntry) => string,
): string[] {
  if (entries.length === 0) return [];
  const now = Date.now();
  const rows = entries.map((entry) => [
    formatTime(entry.time),
    entry.future ? 'future' : formatDuration(Math.max(0, now - entry.time.getTime())),
    formatSize(entry.size),
    describe(entry),
  ]);
  return alignRows([['TIME', 'AGE', 'SIZE', heading], ...rows], [1, 2]);
}

/** Returns a likely reason why the template has no exports, if there is one. */
export async function hintForNoExports(template: Template): Promise<string | undefined> {
  const stats = await stat(expandHome(template.source)).catch(ignore);
  if (!stats?.isDirectory()) return hintOfOtherHosts(template);
  return `that is a folder, not a template. To see the templates in it: arctee status ${shellQuote(template.source)}`;
}
