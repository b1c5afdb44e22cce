import { usageError } from '../../common/errors.js';
import { escapeText, plural } from '../../common/text.js';
import { checkLimits } from '../../export/check-options.js';
import { deleteUnkept } from '../../history/prune.js';
import { decideRetention } from '../../history/retention.js';
import { checkRules } from '../../history/rules.js';
import { requireExports } from '../../reading/locate.js';
import { parseTemplate } from '../../template/parse.js';
import { sayError } from '../messages.js';
import { despiteClosedStdout, writeOut } from '../terminal.js';
import type { VerbValues } from './specs.js';

export async function run([source = '']: string[], values: VerbValues<'prune'>): Promise<number> {
  const template = parseTemplate(source);
  checkLimits(values);
  if (!checkRules(values, template)) {
    throw usageError('prune needs a rule for what to keep', 'Add one of the --keep options.', {
      add: ['--keep-daily', '7', '--dry-run'],
    });
  }
  const decisions = decideRetention(await requireExports(template), values);
  const { deleted, errors } = values.dryRun ? { deleted: [], errors: [] } : await deleteUnkept(template, decisions);
  const gone = new Set(deleted);
  const lines = decisions.flatMap(({ path, reasons }) => {
    if (reasons.length > 0) return `keep ${escapeText(path)} (${reasons.join(', ')})`;
    return values.dryRun || gone.has(path) ? `${values.dryRun ? 'would delete' : 'deleted'} ${escapeText(path)}` : [];
  });
  const kept = decisions.filter(({ reasons }) => reasons.length > 0).length;
  const total = `${plural(decisions.length, 'export')}: ${kept} kept, ${lines.length - kept} ${values.dryRun ? 'to delete' : 'deleted'}`;
  for (const error of errors) sayError(error);
  despiteClosedStdout(() => writeOut(`${[...lines, total].join('\n')}\n`));
  return errors.length > 0 ? 1 : 0;
}
