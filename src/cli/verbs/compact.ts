import { Option } from 'clipanion';
import type { ArcteeError } from '../../common/errors.js';
import { formatDuration, formatSize } from '../../common/units.js';
import { compactExports, type Compaction } from '../../compact/compact.js';
import { COMPACT_OPTIONS, type CompactedMonth, type CompactProgress } from '../../compact/options.js';
import { exitCodeOf } from '../../export/outcome.js';
import { findExports } from '../../history/exports.js';
import { parseTemplate } from '../../template/parse.js';
import { ArcteeCommand, type ArcteeUsage, type Invocation } from '../line/command.js';
import { sayError, sayWarning } from '../line/messages.js';
import { declared } from '../line/options.js';
import { SCHEDULE_OPTIONS, wantsSchedule } from '../schedule/options.js';
import { despiteClosedStdout, isWatched, say, writeOut } from '../terminal/output.js';
import { showProgress } from '../terminal/progress.js';
import { runInterruptibly } from '../terminal/signals.js';
import { describeDeleted, describeMonth, describeTotal } from '../views/compaction.js';
import { hintForNoExports } from '../views/export-table.js';

export default class CompactCommand extends ArcteeCommand {
  static override paths = [['compact']];
  static override usage: ArcteeUsage = {
    synopses: ['compact TEMPLATE [options]'],
    description: "Replace each past month's exports with one smaller .tar.zst, called a bundle.",
    details: 'An export is deleted only after its bundle has been read back from the disk.',
    examples: [['See what it would save', "arctee compact '/exports/<utcnow>.json.zst' --dry-run"]],
  };

  template = Option.String();
  options = declared(COMPACT_OPTIONS);
  scheduling = declared(SCHEDULE_OPTIONS);

  static override async fail(error: ArcteeError, invocation: Invocation): Promise<number> {
    const code = await super.fail(error, invocation);
    return error.kind === 'locked' ? exitCodeOf(error) : code;
  }

  async execute(): Promise<number> {
    if (wantsSchedule(this.scheduling)) {
      const { scheduleCompact } = await import('../schedule/verbs.js');
      await scheduleCompact(this.template, this.options, { line: this.context.line, when: this.scheduling });
      return 0;
    }
    let current: CompactProgress | undefined;
    const hideProgress = showProgress(() =>
      current ? `${current.month}: ${current.step}, ${formatSize(current.bytes)}` : 'looking for exports',
    );
    const compaction = await runInterruptibly((signal) =>
      compactExports(this.template, {
        ...this.options,
        signal,
        onProgress: (progress) => (current = progress),
        onMonth: (month) => this.#show(month),
      }),
    ).finally(hideProgress);
    await this.#sumUp(compaction);
    return compaction.ok ? 0 : 1;
  }

  #show(month: CompactedMonth): void {
    despiteClosedStdout(() => writeOut(describeMonth(month, this.options.dryRun)));
    month.warnings.forEach(sayWarning);
    for (const error of month.errors) sayError(error);
  }

  async #sumUp({ months, deleted, warnings, errors, ok }: Compaction): Promise<void> {
    const { dryRun, olderThan } = this.options;
    const said = new Set(months.flatMap((month) => month.errors));
    for (const error of errors) if (!said.has(error)) sayError(error);
    warnings.forEach(sayWarning);
    despiteClosedStdout(() => writeOut(describeTotal(months, dryRun) + describeDeleted(deleted, dryRun)));
    if (months.length + deleted.length > 0) return;

    const template = parseTemplate(this.template);
    if ((await findExports(template)).length === 0) {
      const hint = await hintForNoExports(template);
      return sayWarning(
        `that template has no exports to compact. ${hint ?? 'Give exactly the template that the job uses'}`,
      );
    }
    const age = formatDuration(COMPACT_OPTIONS.olderThan.read(olderThan));
    if (ok && (dryRun || isWatched()))
      say(`nothing to compact: no month that ended over ${age} ago has two exports that can be bundled`);
  }
}
