import { escapeText, plural } from '../../common/text.js';
import { formatDuration, formatSize } from '../../common/units.js';
import { listExports } from '../../reading/history.js';
import { alignRows, formatTime } from '../table.js';
import { toJson, writeOut } from '../terminal.js';
import type { VerbValues } from './specs.js';

export async function run([template = '']: string[], { json }: VerbValues<'history'>): Promise<number> {
  const entries = await listExports(template);
  if (json) {
    writeOut(`[${entries.map((entry) => `\n  ${toJson(entry)}`).join(',')}${entries.length > 0 ? '\n' : ''}]\n`);
    return 0;
  }
  const now = Date.now();
  const rows = entries.map(({ time, size, path, future }) => [
    formatTime(time),
    future ? 'future' : formatDuration(Math.max(0, now - time.getTime())),
    formatSize(size),
    escapeText(path),
  ]);
  const table = rows.length > 0 ? alignRows([['TIME', 'AGE', 'SIZE', 'PATH'], ...rows], [1, 2]) : [];
  const total = entries.reduce((sum, { size }) => sum + size, 0);
  writeOut([...table, `${plural(entries.length, 'export')}, ${formatSize(total)} in total\n`].join('\n'));
  return 0;
}
