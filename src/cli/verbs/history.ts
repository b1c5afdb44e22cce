import { Option } from 'clipanion';
import { usageError } from '../../common/errors.js';
import { escapeText, plural } from '../../common/text.js';
import { formatDuration, formatSize } from '../../common/units.js';
import { hintOfOtherHosts } from '../../history/other-hosts.js';
import { listExports, type ExportEntry } from '../../reading/history.js';
import { requireExports, requireNewest } from '../../reading/locate.js';
import { parseTemplate } from '../../template/parse.js';
import { ArcteeCommand, type ArcteeUsage } from '../command.js';
import { flag } from '../options.js';
import { alignRows, formatTime } from '../table.js';
import { printLine, say, toJson, writeOut } from '../terminal.js';

export default class HistoryCommand extends ArcteeCommand {
  static override paths = [['history']];
  static override usage: ArcteeUsage = {
    forms: ['history TEMPLATE [--json | --latest]'],
    description: "List a template's exports, oldest first.",
    examples: [['List the exports of a job', "arctee history '/exports/<utcnow>.json.zst'"]],
  };

  template = Option.String();
  json = flag('--json', 'Print a JSON array');
  latest = flag('--latest', 'Print just the path of the newest export');

  async execute(): Promise<number> {
    if (this.latest) return this.#printLatest();
    const entries = await listExports(this.template);
    writeOut(this.json ? renderJson(entries) : renderTable(entries));
    const hint = entries.length === 0 ? await hintOfOtherHosts(parseTemplate(this.template)) : undefined;
    if (hint !== undefined) say(hint);
    return 0;
  }

  async #printLatest(): Promise<number> {
    if (this.json) throw usageError('--latest and --json exclude each other', 'Give one or the other.');
    const template = parseTemplate(this.template);
    const [newest] = await requireNewest(template, await requireExports(template), 1);
    printLine(newest?.path ?? '');
    return 0;
  }
}

function renderJson(entries: ExportEntry[]): string {
  if (entries.length === 0) return '[]\n';
  const lines = entries.map((entry) => `  ${toJson(entry)}`);
  return `[\n${lines.join(',\n')}\n]\n`;
}

function renderTable(entries: ExportEntry[]): string {
  const now = Date.now();
  const rows = entries.map(({ time, size, path, future }) => [
    formatTime(time),
    future ? 'future' : formatDuration(Math.max(0, now - time.getTime())),
    formatSize(size),
    escapeText(path),
  ]);
  const table = rows.length > 0 ? alignRows([['TIME', 'AGE', 'SIZE', 'PATH'], ...rows], [1, 2]) : [];
  const total = entries.reduce((sum, { size }) => sum + size, 0);
  return [...table, `${plural(entries.length, 'export')}, ${formatSize(total)} in total\n`].join('\n');
}
