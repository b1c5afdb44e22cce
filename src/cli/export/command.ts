import { Command, Option } from 'clipanion';
import type { ArcteeError } from '../../common/errors.js';
import { refuseExport, runExportWithWarnings } from '../../export/export.js';
import type { ExportOptions } from '../../export/job/options.js';
import { ArcteeCommand, type ArcteeUsage } from '../line/command.js';
import { doubtCommands } from '../line/doubts.js';
import { completionScript, SHELLS } from '../manual/completion.js';
import { ExportView } from './view.js';
import { flag, option, repeatable } from '../line/options.js';
import { IDENTITY_OPTION, KEEP_OPTIONS, TUNING_OPTIONS } from '../common-options.js';
import { abortOnSignals } from '../terminal/signals.js';
import { pathIn, valueIn, type CommandLine } from '../line/spellings.js';
import { writeOut } from '../terminal/output.js';
import { widenThreadPool } from './thread-pool.js';
import {
  choice,
  COMMAND,
  DURATION,
  FORMAT,
  NUMBER,
  OCTAL,
  PERCENT,
  SIZE,
  STATUSES,
  text,
  type TypedCommand,
} from '../../options/values.js';
import { refuseDataAsCommand } from '../line/verb-or-path.js';
import { versionLine } from '../manual/version.js';

export class ExportCommand extends ArcteeCommand {
  static override paths = [Command.Default];
  static override failureCode = 125;
  static override usage: ArcteeUsage = {
    forms: ['[options] PATH [options] -- COMMAND [ARG...]'],
    description: 'Run COMMAND, compress its stdout and publish it atomically as PATH.',
    details:
      'Exit 0 means that a whole export is on disk. No failure harms an earlier one.\n' +
      "PATH's extension picks the format. Placeholders, as <name> or {name}: utcnow,\n" +
      'now, utcnow:%Y/%m, now:%F, unixtime, hostname, platform, user, pid, uuid4.',
    examples: [
      ['Try a script up to three times', "arctee '/exports/<utcnow>.json.zst' -r 3 -- script"],
      ['Keep a week of dumps', "arctee '/exports/db-<utcnow>.sql.gz' --lock --keep-daily 7 -- pg_dump app"],
    ],
  };

  // --help lists the options in this order.
  target = Option.String({ name: 'PATH', required: false });
  retries = option('-r,--retries', NUMBER, 'Total tries (1)', {
    python: true,
    summary: true,
    mistakenAs: ['--retry', '--tries', '--attempts'],
  });
  retryDelay = option('--retry-delay', DURATION, 'Wait before the second try, then doubled (1s)');
  retryMaxDelay = option('--retry-max-delay', DURATION, 'Longest wait between tries (60s)');
  compression = option('-c,--compression', FORMAT, 'zstd, gz, xz, zip, tar.zst, none, ...', {
    python: true,
    summary: true,
    mistakenAs: ['--format'],
  });
  filters = repeatable('--ccmd,--compression-cmd', COMMAND, 'Filter through CMD, after any -c (no shell)', {
    python: true,
  });
  tuning = TUNING_OPTIONS;
  recipients = repeatable('--recipient', text('KEY|FILE', 'file'), 'Encrypt with age, to a public key', {
    summary: true,
    mistakenAs: ['--encrypt'],
  });
  identity = IDENTITY_OPTION;
  mkdir = flag('--mkdir', 'Create missing folders', { summary: true, mistakenAs: ['--parents', '--create-dirs'] });
  mode = option('--mode', OCTAL, "The file's mode (that of the file it replaces)", { mistakenAs: ['--chmod'] });
  noClobber = flag('--no-clobber', 'Never replace a file', { mistakenAs: ['--no-overwrite'] });
  stdin = flag('--stdin', 'Export stdin in place of a command');
  viaFile = flag('--via-file', 'Export the file that COMMAND writes to <output>');
  okExits = repeatable('--ok-exit', STATUSES, 'Take these exit statuses for success too');

  timeout = option('--timeout', DURATION, 'Stop a try after D, such as 90s, 10m or 1h30m', {
    heading: 'Unattended runs',
    summary: true,
  });
  lock = flag('--lock', 'One run per PATH at a time', { summary: true });
  lockWait = option('--lock-wait', DURATION, 'Wait up to D for the lock');
  every = option('--every', DURATION, 'Run nothing if an export is younger than D');
  minSize = option('--min-size', SIZE, 'Reject output smaller than SIZE, such as 10k', { heading: 'Guards' });
  maxShrink = option('--max-shrink', PERCENT, 'Reject a file over P% smaller than the newest', { summary: true });
  validate = option('--validate', choice('json', 'jsonl'), 'Reject output that is not valid');
  checkCommands = repeatable('--check', COMMAND, 'Reject output unless CMD, reading it, exits 0');
  skipUnchanged = flag('--skip-unchanged', 'Write nothing if the newest export is the same', { heading: 'Afterwards' });
  keep = KEEP_OPTIONS;
  checksum = flag('--checksum', 'Also write PATH.sha256', { mistakenAs: ['--sha256'] });
  latestLink = option('--latest-link', text('PATH', 'file'), 'Keep a symlink there to the newest export');
  successHooks = repeatable('--on-success', COMMAND, 'Run CMD last; <path> is the export');
  failureHooks = repeatable('--on-failure', COMMAND, 'Run CMD last, with the report on its stdin', { summary: true });

  report = option('--report', text('FILE', 'file'), 'Write how the run ended, as JSON', { heading: 'Output' });
  printPath = flag('--print-path', 'Print the written path');
  dryRun = flag('--dry-run', 'Say what would be run, written and deleted', { summary: true });
  quiet = flag('-q,--quiet', "Show the command's stderr only if the run fails", {
    summary: true,
    mistakenAs: ['--silent'],
  });
  verbose = flag('-v,--verbose', 'Name the engine, each try and the result');
  completion = option(
    '--completion',
    { ...choice(...SHELLS), name: 'SHELL' },
    'Print a completion script: bash, zsh or fish',
  );
  version = flag('--version', 'Show the version');

  static override async fail(error: ArcteeError, line: CommandLine): Promise<number> {
    const options = { path: pathIn(line), report: valueIn(line, '--report'), dryRun: line.words.includes('--dry-run') };
    const onFailure = COMMAND.parse(valueIn(line, '--on-failure') ?? '')?.words;
    const timeout = DURATION.parse(valueIn(line, '--timeout') ?? '');
    const outcome = await refuseExport({ ...options, onFailure, timeout }, error);
    new ExportView({}, line).finish(outcome);
    return outcome.exitCode;
  }

  async execute(): Promise<number> {
    const { line } = this.context;
    if (this.completion || this.version) {
      writeOut(this.completion ? await completionScript(this.completion, line.options) : `${versionLine()}\n`);
      return 0;
    }
    refuseDataAsCommand(this.target ?? '', line.command);
    widenThreadPool(this.tuning.threads);
    const view = new ExportView(this, line);
    const options: ExportOptions = {
      ...this.#libraryOptions(),
      signal: abortOnSignals(),
      onEvent: (event) => view.onEvent(event),
    };
    const doubts = doubtCommands({
      '--ccmd': this.filters,
      '--check': this.checkCommands,
      '--on-success': this.successHooks,
      '--on-failure': this.failureHooks,
    });
    const outcome = await runExportWithWarnings(options, doubts);
    view.finish(outcome);
    return outcome.exitCode;
  }

  #libraryOptions(): ExportOptions {
    // Every field that is not named here is an option of the library, under the same name.
    const { context, path, help, printPath, verbose, completion, version, ...fields } = this;
    const { target, filters, checkCommands, successHooks, failureHooks, ...rest } = fields;
    const { recipients, okExits, tuning, keep, ...others } = rest;
    return {
      ...others,
      ...tuning,
      ...keep,
      path: target as string,
      command: context.line.command,
      compressionCmd: filters.at(-1)?.words,
      check: wordsOf(checkCommands),
      onSuccess: wordsOf(successHooks),
      onFailure: wordsOf(failureHooks),
      recipient: recipients.length > 0 ? recipients : undefined,
      okExit: okExits.flat(),
    };
  }
}

function wordsOf(commands: TypedCommand[]): string[][] | undefined {
  return commands.length > 0 ? commands.map(({ words }) => words) : undefined;
}
