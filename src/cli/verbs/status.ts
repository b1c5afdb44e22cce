import { ArcteeError, usageError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { flag } from '../../options/declare.js';
import type { SeriesStatus } from '../../status/describe.js';
import { isAlarm } from '../../status/judge.js';
import { getStatus, STATUS_OPTIONS, type Status } from '../../status/status.js';
import { ArcteeCommand, operands, type ArcteeUsage } from '../line/command.js';
import { sayError, sayWarning } from '../line/messages.js';
import { declared } from '../line/options.js';
import { SCHEDULE_OPTIONS, wantsSchedule } from '../schedule/options.js';
import { despiteClosedStdout, toJsonArray, writeOut } from '../terminal/output.js';
import { renderPrometheus } from '../views/prometheus.js';
import { renderSummary, renderTable } from '../views/status-table.js';

export default class StatusCommand extends ArcteeCommand {
  static override paths = [['status']];
  static override usage: ArcteeUsage = {
    forms: ['status FOLDER|TEMPLATE... [--max-age D] [-q]'],
    description: 'Show which export jobs have failed, are late or have shrunk.',
    details: 'It reads names, sizes and reports, and changes nothing. Exit 1 on a problem.',
    examples: [
      ['See all the jobs that write to a folder', 'arctee status /exports'],
      ['From cron: say nothing unless there is a problem', 'arctee status /exports -q'],
    ],
  };

  places = operands();
  options = declared(STATUS_OPTIONS);
  output = declared({
    json: flag('--json', 'Print a JSON array'),
    prometheus: flag('--prometheus', 'Print metrics, and exit 0 on problems too'),
    quiet: flag('-q,--quiet', 'Print only the problems'),
  });
  timer = declared(SCHEDULE_OPTIONS);

  async execute(): Promise<number> {
    const { json, prometheus } = this.output;
    if (json && prometheus) throw usageError('--json and --prometheus exclude each other', 'Give one or the other.');
    const status = await getStatus(this.places, this.options);
    if (wantsSchedule(this.timer)) return this.#schedule(status, this.timer);
    despiteClosedStdout(() => writeOut(this.#render(status)));
    for (const path of status.rescued) {
      sayWarning(`${quote(path)} is a rescued export that could not get its name. Move it into place, or delete it`);
    }
    status.warnings.forEach(sayWarning);
    for (const error of status.errors) sayError(error);
    if (status.series.length === 0 && status.errors.length === 0) sayError(nothingFound(this.places));
    return status.ok || prometheus ? 0 : 1;
  }

  async #schedule({ errors, series }: Status, when: { schedule: string; units?: string }): Promise<number> {
    if (errors[0]) throw errors[0];
    const { schedule } = await import('../schedule/schedule.js');
    const next =
      'to see once that the alarm reaches you, run arctee FOLDER/test --report FOLDER/test.json -- false, and delete test.json when it has';
    await schedule(
      { kind: 'status', subject: this.places.join(' '), line: this.context.line, programs: [], next },
      when,
    );
    if (series.length === 0) sayWarning('there are no exports yet, and until there are, that is an alarm');
    if (!this.output.quiet)
      sayWarning('without -q it prints the table on every run, whether or not there is a problem');
    return 0;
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

function jsonFields({ recentSizes, ...fields }: SeriesStatus): object {
  return fields;
}

function nothingFound(places: string[]): ArcteeError {
  return new ArcteeError('refused', `found no exports in ${places.map(quote).join(', ')}`, {
    hint: 'Check that the disk is mounted. A job shows if its paths have a date, or if it has a --report.',
  });
}
