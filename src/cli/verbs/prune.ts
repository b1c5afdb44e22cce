import { Option } from 'clipanion';
import { BundleFinder } from '../../bundles/find.js';
import { ignore, usageError } from '../../common/errors.js';
import { escapeText, plural } from '../../common/text.js';
import { readOptions } from '../../options/check.js';
import { flag } from '../../options/declare.js';
import { describeExports } from '../../reading/history.js';
import { requireExports } from '../../reading/locate.js';
import { deleteExports } from '../../retention/delete.js';
import { planRetention } from '../../retention/plan.js';
import { KEEP_OPTIONS, readPolicy } from '../../retention/policy.js';
import { parseExactTemplate, type Template } from '../../template/parse.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { sayError } from '../line/messages.js';
import { declared } from '../line/options.js';
import { SCHEDULE_OPTIONS, wantsSchedule } from '../schedule/options.js';
import { refuseDryRun } from '../schedule/unattended.js';
import { despiteClosedStdout, say, writeOut } from '../terminal/output.js';
import { hintForNoExports, renderExports } from '../views/export-table.js';

export default class PruneCommand extends ArcteeCommand {
  static override paths = [['prune']];
  static override usage: ArcteeUsage = {
    synopses: ['prune TEMPLATE --keep-... [--dry-run]'],
    description:
      'Delete old exports of TEMPLATE (a path with placeholders). An export stays if\nany --keep option keeps it.',
    examples: [
      [
        'See what a week of retention would delete',
        "arctee prune '/exports/<utcnow>.json.zst' --keep-daily 7 --dry-run",
      ],
    ],
  };

  template = Option.String();
  options = declared({ ...KEEP_OPTIONS, dryRun: flag('--dry-run', 'Only print what would be kept and deleted') });
  scheduling = declared(SCHEDULE_OPTIONS);

  async execute(): Promise<number> {
    const { dryRun } = this.options;
    const template = parseExactTemplate(this.template);
    const policy = readPolicy(readOptions(this.options, KEEP_OPTIONS), template);
    if (!policy) {
      const fix = { add: ['--keep-daily', '7', '--dry-run'] };
      throw usageError('prune needs a rule for what to keep', 'Add one of the --keep options.', fix);
    }
    const exports = await requireExports(template);
    const { kept, toDelete, refusal } = await planRetention(template, exports, policy);
    if (wantsSchedule(this.scheduling)) {
      refuseDryRun(dryRun, 'delete anything');
      const { schedulePrune } = await import('../schedule/verbs.js');
      await schedulePrune(template, refusal, { line: this.context.line, when: this.scheduling });
      return 0;
    }
    const entries = describeExports(exports);
    const { deleted, errors } = dryRun ? { deleted: toDelete, errors: [] } : await deleteExports(template, toDelete);

    const gone = new Set(deleted);
    const reasons = new Map([...kept].map(([{ path }, why]) => [path, why.join(', ')]));
    const deletion = dryRun ? 'would delete' : 'deleted';
    const lines = renderExports(entries, `${'ACTION'.padStart(deletion.length)} PATH`, ({ path }) => {
      if (gone.has(path)) return `${deletion} ${escapeText(path)}`;
      return `${'keep'.padStart(deletion.length)} ${escapeText(path)} (${reasons.get(path) ?? 'could not be deleted'})`;
    });
    const total = `${plural(exports.length, 'export')}: ${kept.size} kept, ${gone.size} ${dryRun ? 'to delete' : 'deleted'}`;
    const notes = await describeBundled(template);
    despiteClosedStdout(() => writeOut(`${[...lines, total, ...notes].join('\n')}\n`));
    const hint = exports.length === 0 ? await hintForNoExports(template) : undefined;
    if (hint !== undefined) say(hint);
    for (const error of errors) sayError(error);
    if (refusal !== undefined) say(refusal, 'red');
    return errors.length > 0 || refusal !== undefined ? 1 : 0;
  }
}

/** Returns a note about exports in bundles. A user who prunes to get rid of old data must learn that some remains. */
async function describeBundled(template: Template): Promise<string[]> {
  const found = await new BundleFinder().findExports(template).catch(ignore);
  const count = new Set(found?.exports.map(({ path }) => path)).size;
  const unreadable = found?.unreadable.length ?? 0;
  if (count + unreadable === 0) return [];
  const unlisted = unreadable > 0 ? `, and ${plural(unreadable, 'bundle')} that cannot be listed` : '';
  const advice = 'To delete old bundles, use arctee compact --keep-within.';
  return [`prune leaves bundles alone: ${plural(count, 'export')} in bundles${unlisted}. ${advice}`];
}
