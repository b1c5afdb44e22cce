// This folder is the default command, which makes an export. This file declares the command and calls the library.
// view.ts prints the progress and the outcome, and schedule.ts handles --schedule.
import { Command, Option } from 'clipanion';
import type { ArcteeError } from '../../common/errors.js';
import { refuseExport, runExportWith } from '../../export/export.js';
import { EXPORT_OPTIONS, type ExportOptions } from '../../export/job/options.js';
import { flag, option } from '../../options/declare.js';
import { choice, DURATION } from '../../options/values.js';
import { COMMAND } from '../../process/command-options.js';
import { ArcteeCommand, type ArcteeUsage, type Invocation } from '../line/command.js';
import { commandLineWarnings, typoWarnings } from '../line/warnings.js';
import { declared } from '../line/options.js';
import { pathIn, valueIn } from '../line/command-line.js';
import { refuseDataAsCommand } from '../line/verb-or-path.js';
import { completionScript, SHELLS } from '../manual/completion.js';
import { versionLine } from '../manual/version.js';
import { isScheduleOption, SCHEDULE_OPTIONS, wantsSchedule } from '../schedule/options.js';
import { writeOut } from '../terminal/output.js';
import { abortOnSecondSignal, abortOnSignals } from '../terminal/signals.js';
import { widenThreadPool } from './thread-pool.js';
import { ExportView } from './view.js';

export class ExportCommand extends ArcteeCommand {
  static override paths = [Command.Default];
  static override failureCode = 125;
  static override usage: ArcteeUsage = {
    synopses: ['[options] PATH [options] -- COMMAND [ARG...]'],
    description: 'Run COMMAND, compress its stdout, and save it atomically as the file PATH.',
    details:
      'That file is called an export. Exit code 0 means that a complete export is on\n' +
      'disk. A run that makes no export never damages an older one.\n' +
      "PATH's extension chooses the compression. PATH may contain these placeholders,\n" +
      'written as <name> or {name}: utcnow, now, unixtime, hostname, platform, user,\n' +
      'pid, uuid4. A time may have a strftime format, as in <now:%Y-%m-%d>.',
    examples: [
      ['Try a script up to three times', "arctee '/exports/<utcnow>.json.zst' -r 3 -- script"],
      ['Keep a week of dumps', "arctee '/exports/db-<utcnow>.sql.gz' --lock --keep-daily 7 -- pg_dump app"],
    ],
  };

  target = Option.String({ name: 'PATH', required: false });
  options = declared(EXPORT_OPTIONS);
  /** Options that exist only on the command line. */
  cliOptions = declared({
    printPath: flag('--print-path', "Print the export's path to stdout"),
    verbose: flag('-v,--verbose', 'Print which compressor is used, each try, and the result'),
    completion: option(
      '--completion',
      { ...choice(SHELLS), name: 'SHELL' },
      'Print the completion script for bash, zsh or fish',
    ),
    version: flag('--version', 'Show the version'),
  });
  scheduling = declared(SCHEDULE_OPTIONS);

  static override async fail(error: ArcteeError, invocation: Invocation): Promise<number> {
    const { line } = invocation;
    const dryRun = line.words.includes('--dry-run') || line.words.some(isScheduleOption);
    const options = { path: pathIn(line), report: valueIn(line, '--report'), dryRun };
    const onFailure = COMMAND.parse(valueIn(line, '--on-failure') ?? '');
    const timeout = DURATION.parse(valueIn(line, '--timeout') ?? '');
    const outcome = await refuseExport({ ...options, onFailure, timeout }, error, typoWarnings(line));
    new ExportView({}, invocation).finish(outcome);
    return outcome.exitCode;
  }

  async execute(): Promise<number> {
    const { line, catalog } = this.context;
    const { completion, version } = this.cliOptions;
    if (completion || version) {
      writeOut(completion ? await completionScript(completion, catalog) : `${versionLine()}\n`);
      return 0;
    }
    refuseDataAsCommand(this.target ?? '', line.command, catalog.verbNames);
    const signal = abortOnSignals();
    const options: Partial<ExportOptions> = {
      ...this.options,
      path: this.target,
      command: line.command,
      signal,
    };
    if (wantsSchedule(this.scheduling)) {
      const { scheduleExport } = await import('./schedule.js');
      await scheduleExport(options, this.scheduling, line);
      return 0;
    }
    widenThreadPool(this.options.threads);
    const view = new ExportView({ ...this.options, ...this.cliOptions }, this.context);
    const outcome = await runExportWith(
      { ...options, onEvent: (event) => view.onEvent(event) },
      { warnings: commandLineWarnings(line), watchSecondSignal: () => abortOnSecondSignal(signal) },
    );
    view.finish(outcome);
    return outcome.exitCode;
  }
}
