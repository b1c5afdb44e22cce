// Every option of the export, in the order of --help. The doc comments here are the library's documentation.
import { usageError } from '../../common/errors.js';
import { LONGEST_TIMER } from '../../common/timers.js';
import { IDENTITY_OPTION } from '../../formats/age/identities.js';
import { TUNING_OPTIONS } from '../../formats/encoder.js';
import { FORMAT } from '../../formats/names.js';
import { flag, libraryOnly, option, refined, repeatable, withDefault } from '../../options/declare.js';
import type { CheckedOptions, GivenOptions, ValueKind } from '../../options/declare.js';
import { A_NUMBER, A_STRING, callbackOption, choice, DURATION, FILE, limited, MODE } from '../../options/values.js';
import { NUMBER, PERCENT, SIGNAL_OPTION, SIZE, text, wholeNumbers } from '../../options/values.js';
import { commandOption, commandsOption } from '../../process/command-options.js';
import { KEEP_OPTIONS } from '../../retention/policy.js';
import { MAIN_COMMAND } from './commands.js';
import type { ExportEvent } from './events.js';

const TRIES = limited(NUMBER, wholeNumbers(1, Infinity, 'at least 1, as it counts the first try too'));
const WAIT = limited(DURATION, { expected: 'a duration', allows: (ms) => ms >= 0 });
const PERIOD = limited(DURATION, { expected: 'longer than zero', allows: (ms) => ms > 0 });
const DELAY = limited(DURATION, {
  expected: 'a duration of 24 days at most',
  allows: (ms) => ms >= 0 && ms <= LONGEST_TIMER,
});
const MIN_SIZE = limited(SIZE, { expected: 'a size', allows: (bytes) => bytes >= 0 });

const JSON_SYNTAX = choice(['json', 'jsonl'], 'For other data, use --check.');
const STATUSES: ValueKind<number, number[]> = {
  name: 'N[,N...]',
  expected: 'exit statuses, such as 1 or 1,24',
  type: A_NUMBER,
  parse: (typed) => (/^\d+(\s*,\s*\d+)*$/.test(typed.trim()) ? typed.split(',').map(Number) : undefined),
  limit: wholeNumbers(0, 255, 'exit statuses, from 0 to 255'),
};

export const EXPORT_OPTIONS = {
  path: refined(libraryOnly<string>(A_STRING), requirePath),
  /**
   * The program and its arguments. Words like `NAME=value` before the program set environment variables. Give either
   * `command` or `stdin`.
   */
  command: MAIN_COMMAND,
  /** The maximum number of tries, including the first. Default: 1. */
  retries: withDefault(
    option('-r,--retries', TRIES, 'Try COMMAND up to N times in total (default: 1)', {
      python: true,
      summary: true,
      mistakenAs: ['--retry', '--tries', '--attempts'],
    }),
    1,
  ),
  /** The first wait between tries, in milliseconds. It doubles after each try. Default: 1000. */
  retryDelay: withDefault(
    option('--retry-delay', DELAY, 'First wait between tries; it doubles each time (default: 1s)'),
    1000,
  ),
  /** The longest wait between tries, in milliseconds. Default: one minute, or `retryDelay` if that is longer. */
  retryMaxDelay: option('--retry-max-delay', DELAY, 'Longest wait between tries (default: 60s)'),
  /** The name or extension of a format, or `none`. By default, the extension of `path` chooses the format. */
  compression: option(
    '-c,--compression',
    FORMAT,
    "Compress as zstd, gz, xz, zip, tar.zst, none or another format (default: by PATH's extension)",
    {
      python: true,
      summary: 'Compress as zstd, gz, xz, zip, none, ...',
      mistakenAs: ['--format'],
    },
  ),
  /** A program and its arguments. The output is piped through this program, after any `compression`. */
  compressionCmd: commandOption(
    '--ccmd,--compression-cmd',
    'Pipe the output through CMD, after any compression by -c. No shell reads CMD.',
    {
      python: true,
    },
  ),
  ...TUNING_OPTIONS,
  /** Encrypt the export with age. Each recipient is a public key, or the path of a file of public keys. */
  recipient: refined(
    repeatable('--recipient', text('KEY|FILE', 'file'), 'Encrypt the export with age, to this public key', {
      summary: true,
      mistakenAs: ['--encrypt'],
    }),
    refuseNoKeys,
  ),
  /**
   * The path of a secret key file, or an array of such paths. `skipUnchanged` needs the key to read encrypted exports.
   * Default: the environment variable `ARCTEE_IDENTITY`.
   */
  identity: IDENTITY_OPTION,
  mkdir: flag('--mkdir', 'Create the folders of PATH if they are missing', {
    summary: true,
    mistakenAs: ['--parents', '--create-dirs'],
  }),
  mode: option(
    '--mode',
    MODE,
    'Permissions of the new file (default: those of the file it replaces, or else from the umask)',
    { mistakenAs: ['--chmod'] },
  ),
  noClobber: flag('--no-clobber', 'Fail if PATH exists, instead of replacing it', { mistakenAs: ['--no-overwrite'] }),
  /** Export this process's stdin instead of running a command. */
  stdin: flag('--stdin', 'Export stdin instead of running a command'),
  /**
   * Export the file or folder that the command writes, instead of its stdout. Put `<output>` in `command` where the
   * program takes that path.
   */
  viaFile: flag(
    '--via-file',
    "Export the file or folder that COMMAND writes, instead of its stdout. In COMMAND, write '<output>' in place of the output path.",
  ),
  /** Exit statuses of the command that count as success, in addition to 0. */
  okExit: repeatable('--ok-exit', STATUSES, 'Treat these exit codes of COMMAND as success, in addition to 0'),

  /**
   * The time limit for each try, in milliseconds. Each `before` command, each try of an upload and each hook has the
   * same limit.
   */
  timeout: option('--timeout', PERIOD, 'Stop a try after DURATION, such as 90s or 1h30m', {
    heading: 'Unattended runs',
    summary: true,
  }),
  lock: flag('--lock', 'Fail if another run is exporting to the same PATH', { summary: true }),
  /** How long to wait for the lock, in milliseconds. This option implies `lock`. */
  lockWait: option('--lock-wait', WAIT, 'Like --lock, but first wait up to DURATION for the other run to end'),
  /** Skip the run if the newest export is less than this many milliseconds old. */
  every: option('--every', PERIOD, 'Skip the run if the newest export is less than DURATION old', {
    findWarnings: capitalMWarnings('--every'),
  }),

  /** Commands to run once, just before the first try. If one of them fails, no try is made. */
  before: commandsOption('--before', 'Run CMD once, before the first try', { mistakenAs: ['--pre', '--pre-hook'] }),
  /**
   * Commands to run once after the last try, even if the export has failed. They run before any upload. Neither
   * `timeout` nor `signal` stops them.
   */
  after: commandsOption('--after', 'Run CMD once after the last try, even if the export has failed', {
    mistakenAs: ['--post', '--post-hook', '--finally'],
  }),
  minSize: option('--min-size', MIN_SIZE, 'Reject output smaller than SIZE, such as 10k', {
    heading: 'Checks on the output (a rejected try counts as failed)',
  }),
  /** Reject the new file if it is more than this many percent smaller than the newest export. */
  maxShrink: option('--max-shrink', PERCENT, 'Reject an export that shrank by more than P%', { summary: true }),
  validate: option('--validate', JSON_SYNTAX, 'Reject output that is not valid JSON or JSON Lines'),
  /**
   * Commands that check the output. The output is rejected unless each command exits with 0. A command gets the output
   * on its stdin. With `viaFile`, it can open `<output>` instead.
   */
  check: commandsOption('--check', 'Pipe the output to CMD, and reject it unless CMD exits with 0'),

  skipUnchanged: flag('--skip-unchanged', 'Write no file if the newest export has the same content', {
    heading: 'After the export (with --keep options, all other exports are deleted)',
  }),
  ...KEEP_OPTIONS,
  checksum: flag('--checksum', "Write the export's SHA-256 to PATH.sha256", { mistakenAs: ['--sha256'] }),
  /** The path of a symlink that always points to the newest export. */
  latestLink: option(
    '--latest-link',
    text('PATH', 'file'),
    'Keep a symlink at this path that points to the newest export',
  ),
  /**
   * Commands to run once the export is safely on disk. `<path>` in an argument is replaced with the export's path. If a
   * command fails, the run fails and no old export is deleted.
   */
  upload: commandsOption(
    '--upload',
    "Run CMD to copy the export elsewhere; <path> in CMD is the export's path. If CMD fails, exit with 69.",
    {
      mistakenAs: ['--copy', '--remote'],
    },
  ),
  /**
   * Commands to run at the end of a successful run. Each gets the report as JSON on its stdin. `<path>` in an argument
   * is replaced with the export's path.
   */
  onSuccess: commandsOption('--on-success', "Run CMD after a successful run; <path> in CMD is the export's path"),
  /** Commands to run at the end of a failed run. Each gets the report as JSON on its stdin. */
  onFailure: commandsOption('--on-failure', 'Run CMD after a failed run, with JSON on its stdin', { summary: true }),

  /** The path of a file to which the result of the run is written, as JSON. */
  report: option('--report', FILE, 'Write the result of the run to FILE, as JSON', { heading: 'Output' }),
  /**
   * Make `getStatus` show the job as late after this many milliseconds without a success. The value is stored in the
   * report, so this option needs `report`.
   */
  lateAfter: option(
    '--late-after',
    PERIOD,
    'Make arctee status show the job as late after DURATION without a success; needs --report',
    {
      mistakenAs: ['--max-age'],
      findWarnings: capitalMWarnings('--late-after'),
    },
  ),
  dryRun: flag('--dry-run', 'Only print what would be run, written and deleted', { summary: true }),
  /** Collect the command's stderr in the outcome's `stderr`, instead of passing it to this process's stderr. */
  quiet: flag('-q,--quiet', "Show COMMAND's stderr only if the run fails", {
    summary: true,
    mistakenAs: ['--silent'],
  }),
  /**
   * Aborting this signal stops the command and its descendants. Once the file is published and uploaded, an abort does
   * not make the run fail.
   */
  signal: SIGNAL_OPTION,
  /** Is called with each `ExportEvent`, such as the start of a try or its progress. */
  onEvent: callbackOption<ExportEvent>(),
};

/**
 * The options of `runExport`. They have the names of the command-line options, in camel case. Durations are in
 * milliseconds, and sizes are in bytes.
 */
export interface ExportOptions extends GivenOptions<typeof EXPORT_OPTIONS> {
  /** The path of the export. It may contain placeholders such as `<utcnow>`. */
  path: string;
}

/** The options after each was checked by itself: values are in range, defaults are set, and commands are parsed. */
export type Settings = CheckedOptions<typeof EXPORT_OPTIONS>;

function requirePath(path: string | undefined): string {
  if (path === undefined) throw usageError('no PATH was given', 'Usage: arctee PATH -- COMMAND');
  return path;
}

/** Warns about a duration such as 1M. arctee reads M as minutes, but systemd and many other tools read it as months. */
function capitalMWarnings(flag: string): (texts: string[]) => string[] {
  return (texts) =>
    texts.flatMap((typed) => {
      const [, count] = /^\s*([\d.]+)\s*M\s*$/.exec(typed) ?? [];
      return count === undefined
        ? []
        : `${flag} ${count}M counts minutes: write ${count}mo for months, or ${count}min for minutes`;
    });
}

/** Refuses an empty list of recipients, which would otherwise publish the export unencrypted. */
function refuseNoKeys(keys: string[], given: unknown): string[] {
  if (given !== undefined && keys.length === 0)
    throw usageError('--recipient names no key', 'Give one, or leave it out.');
  return keys;
}
