import { attempt, usageError, type ArcteeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { readOptions } from '../../options/check.js';
import { flag } from '../../options/declare.js';
import { COMMAND } from '../../process/command-options.js';
import type { SeriesStatus } from '../../status/describe.js';
import { HOOK_OPTIONS, runStatusHooks, type Hooks, type Problems } from '../../status/hooks.js';
import { isAlarm } from '../../status/health.js';
import { findStatus, problemsOf, STATUS_OPTIONS, type Status } from '../../status/status.js';
import { ArcteeCommand, operands, type ArcteeUsage, type Invocation } from '../line/command.js';
import { sayError, sayWarning } from '../line/messages.js';
import { declared } from '../line/options.js';
import { valueIn } from '../line/command-line.js';
import { isScheduleOption, SCHEDULE_OPTIONS, wantsSchedule } from '../schedule/options.js';
import { despiteClosedStdout, toJsonArray, writeErrLines, writeOut } from '../terminal/output.js';
import { runInterruptibly } from '../terminal/signals.js';
import { renderPrometheus } from '../views/prometheus.js';
import { renderSummary, renderTable } from '../views/status-table.js';

export default class StatusCommand extends ArcteeCommand {
  static override paths = [['status']];
  static override usage: ArcteeUsage = {
    synopses: ['status FOLDER|TEMPLATE... [--max-age DURATION] [-q]'],
    description: 'Show which export jobs have failed, are late, or write much smaller files.',
    details:
      'The jobs are found from file names and from the files that --report writes.\nNothing is changed. The exit code is 1 if there is a problem.',
    examples: [
      ['See all the jobs that write to a folder', 'arctee status /exports'],
      ['From cron: say nothing unless there is a problem', 'arctee status /exports -q'],
    ],
  };

  places = operands();
  options = declared(STATUS_OPTIONS);
  output = declared({
    json: flag('--json', 'Print a JSON array'),
    prometheus: flag('--prometheus', 'Print Prometheus metrics, and exit with 0 even if there are problems'),
    quiet: flag('-q,--quiet', 'Print only the problems'),
  });
  scheduling = declared(SCHEDULE_OPTIONS);

  /**
   * Also runs --on-failure, because a status check that cannot run is itself a problem that the user must know about.
   */
  static override async fail(error: ArcteeError, invocation: Invocation): Promise<number> {
    const { line } = invocation;
    const code = await super.fail(error, invocation);
    if (error.kind === 'interrupted' || line.words.some(isScheduleOption)) return code;
    const onFailure = COMMAND.parse(valueIn(line, '--on-failure') ?? '');
    const hooks = attempt(() => readOptions({ onFailure }, HOOK_OPTIONS));
    if (hooks) await runHooks({ series: [], errors: [error] }, { ...hooks, quiet: false });
    return code;
  }

  async execute(): Promise<number> {
    const { json, prometheus, quiet = false } = this.output;
    if (json && prometheus)
      throw usageError('--json and --prometheus cannot be used together', 'Give one or the other.');
    const options = readOptions(this.options, STATUS_OPTIONS);
    const status = await findStatus(this.places, options);
    if (wantsSchedule(this.scheduling)) {
      const { scheduleStatus } = await import('../schedule/verbs.js');
      await scheduleStatus(
        this.places,
        status,
        { ...options, quiet },
        { line: this.context.line, when: this.scheduling },
      );
      return 0;
    }
    despiteClosedStdout(() => writeOut(this.#render(status)));
    for (const path of status.rescued) {
      sayWarning(
        `${quote(path)} is a rescued export: complete output that could not be renamed to its final path. Move it into place, or delete it`,
      );
    }
    status.warnings.forEach(sayWarning);
    const problems = problemsOf(status, this.places);
    for (const error of problems.errors) sayError(error);
    await runHooks(problems, { ...options, quiet });
    return status.ok || prometheus ? 0 : 1;
  }

  #render(status: Status): string {
    const { json, prometheus, quiet } = this.output;
    if (prometheus) return renderPrometheus(status);
    const shown = status.series.filter(({ state }) => !quiet || isAlarm(state));
    if (json) return toJsonArray(shown.map(jsonFields));
    if (shown.length === 0) return '';
    const lines = quiet ? renderTable(shown) : [...renderTable(shown), renderSummary(status)];
    return `${lines.join('\n')}\n`;
  }
}

async function runHooks(problems: Problems, hooks: Hooks): Promise<void> {
  const warnings = await runInterruptibly((signal) =>
    runStatusHooks(problems, { ...hooks, signal, onHeldOutput: writeErrLines }),
  );
  warnings.forEach(sayWarning);
}

function jsonFields({ recentSizes, ...fields }: SeriesStatus): object {
  return fields;
}
