import { Option } from 'clipanion';
import { isBundled } from '../../bundles/find.js';
import { usageError, type ArcteeError } from '../../common/errors.js';
import { escapeText, plural, quote } from '../../common/text.js';
import { formatSize } from '../../common/units.js';
import { flag } from '../../options/declare.js';
import { listExports, type ExportEntry } from '../../reading/history.js';
import { requireExports, requireNewest } from '../../reading/locate.js';
import { parseTemplate } from '../../template/parse.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { sayError, sayWarning } from '../line/messages.js';
import { declared } from '../line/options.js';
import { printLine, say, toJsonArray, writeOut } from '../terminal/output.js';
import { hintForNoExports, renderExports } from '../views/export-table.js';

export default class HistoryCommand extends ArcteeCommand {
  static override paths = [['history']];
  static override usage: ArcteeUsage = {
    synopses: ['history TEMPLATE [--json | --latest]'],
    description: 'List the exports that match TEMPLATE (a path with placeholders), oldest first.',
    examples: [['List the exports of a job', "arctee history '/exports/<utcnow>.json.zst'"]],
  };

  template = Option.String();
  options = declared({
    json: flag('--json', 'Print a JSON array'),
    latest: flag('--latest', 'Print only the path of the newest export'),
  });

  async execute(): Promise<number> {
    if (this.options.latest) return this.#printLatest();
    const errors: ArcteeError[] = [];
    const warnings: string[] = [];
    const entries = await listExports(this.template, {
      onError: (error) => errors.push(error),
      onWarning: (warning) => warnings.push(warning),
    });
    writeOut(this.options.json ? toJsonArray(entries) : renderTable(entries));
    const hint = entries.length === 0 ? await hintForNoExports(parseTemplate(this.template)) : undefined;
    if (hint !== undefined) say(hint);
    warnings.forEach(sayWarning);
    for (const error of errors) sayError(error);
    return errors.length > 0 ? 1 : 0;
  }

  async #printLatest(): Promise<number> {
    if (this.options.json) throw usageError('--latest and --json cannot be used together', 'Give one or the other.');
    const template = parseTemplate(this.template);
    const [newest] = await requireNewest(template, await requireExports(template), 1);
    printLine(newest?.path ?? '');
    if (newest && isBundled(newest))
      sayWarning(
        `that export is in ${quote(newest.bundle.path)}, so this path is not a real file. arctee cat can still read it`,
      );
    return 0;
  }
}

function renderTable(entries: ExportEntry[]): string {
  const table = renderExports(entries, 'PATH', ({ path, member }) =>
    escapeText(member === undefined ? path : `${member} in ${path}`),
  );
  const total = entries.reduce((sum, { size }) => sum + size, 0);
  return [...table, `${plural(entries.length, 'export')}, ${formatSize(total)} in total\n`].join('\n');
}
