import { usageError } from '../../common/errors.js';
import { escapeText, plural } from '../../common/text.js';
import { checkLimits } from '../../export/check-options.js';
import { deleteExports } from '../../history/prune.js';
import { checkRules } from '../../history/rules.js';
import { requireExports } from '../../reading/locate.js';
import { planRetention } from '../../reading/retention-plan.js';
import { parseTemplate } from '../../template/parse.js';
import { sayError } from '../messages.js';
import { despiteClosedStdout, say, writeOut } from '../terminal.js';
import type { VerbValues } from './specs.js';

export async function run([source = '']: string[], values: VerbValues<'prune'>): Promise<number> {
  const template = parseTemplate(source);
  checkLimits(values);
  if (!checkRules(values, template)) {
    throw usageError('prune needs a rule for what to keep', 'Add one of the --keep options.', {
      add: ['--keep-daily', '7', '--dry-run'],
    });
  }
  const exports = await requireExports(template);
  const { kept, doomed, doubt } = await planRetention(template, exports, values);
  const { deleted, errors } = values.dryRun ? { deleted: doomed, errors: [] } : await deleteExports(template, doomed);
  const gone = new Set(deleted);
  const lines = exports.flatMap((found) => {
    const reasons = kept.get(found);
    if (reasons) return `keep ${escapeText(found.path)} (${reasons.join(', ')})`;
    return gone.has(found.path) ? `${values.dryRun ? 'would delete' : 'deleted'} ${escapeText(found.path)}` : [];
  });
  const total = `${plural(exports.length, 'export')}: ${kept.size} kept, ${gone.size} ${values.dryRun ? 'to delete' : 'deleted'}`;
  despiteClosedStdout(() => writeOut(`${[...lines, total].join('\n')}\n`));
  for (const error of errors) sayError(error);
  if (doubt !== undefined) say(doubt, 'red');
  return errors.length > 0 || doubt !== undefined ? 1 : 0;
}
