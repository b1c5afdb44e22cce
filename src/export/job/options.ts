// Every option of the export, in the order of --help. The comments are the library's documentation.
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

const JSON_FORM = choice(['json', 'jsonl'], 'For other data, use --check.');
const STATUSES: ValueKind<number, number[]> = {
  name: 'N[,N...]',
  expected: 'exit statuses, such as 1 or 1,24',
  type: A_NUMBER,
  parse: (typed) => (/^\d+(\s*,\s*\d+)*$/.test(typed.trim()) ? typed.split(',').map(Number) : undefined),
  limit: wholeNumbers(0, 255, 'exit statuses, from 0 to 255'),
};

export const EXPORT_OPTIONS = {
  path: refined(libraryOnly<string>(A_STRING), requirePath),
  /** The program and its arguments, after any `NAME=value` words. Give this or `stdin`. */
  command: MAIN_COMMAND,
  /** Total tries. Default: 1. */
  retries: withDefault(
    option('-r,--retries', TRIES, 'Try COMMAND up to N times in total (default: 1)', {
      python: true,
      summary: true,
      mistakenAs: ['--retry', '--tries', '--attempts'],
    }),
    1,
  ),
  retryDelay: withDefault(
    option('--retry-delay', DELAY, 'First wait between tries; it doubles each time (default: 1s)'),
    1000,
  ),
  retryMaxDelay: option('--retry-max-delay', DELAY, 'Longest wait between tries (default: 60s)'),
  /** A format's name or extension, or `none`. Default: by the path's extension. */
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
  /** A program and its arguments to filter the output through, after any `compression`. */
  compressionCmd: commandOption(
    '--ccmd,--compression-cmd',
    'Pipe the output through CMD, after any compression by -c. No shell reads CMD.',
    {
      python: true,
    },
  ),
  ...TUNING_OPTIONS,
  /** Encrypt with age. Each is a public key, or a file of them. */
  recipient: refined(
    repeatable('--recipient', text('KEY|FILE', 'file'), 'Encrypt the export with age, to this public key', {
      summary: true,
      mistakenAs: ['--encrypt'],
    }),
    refuseNoKeys,
  ),
  /** The file with the secret key by which `skipUnchanged` reads encrypted exports, or several. Default: `ARCTEE_IDENTITY`. */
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
  /** Export this process's stdin. */
  stdin: flag('--stdin', 'Export stdin instead of running a command'),
  /** Export the file or folder that the command writes to `<output>`, in place of its stdout. */
  viaFile: flag(
    '--via-file',
    "Export the file or folder that COMMAND writes, instead of its stdout. In COMMAND, write '<output>' in place of the output path.",
  ),
  /** Exit statuses of the command that count as success, besides 0. */
  okExit: repeatable('--ok-exit', STATUSES, 'Treat these exit codes of COMMAND as success, in addition to 0'),

  /** For each try. */
  timeout: option('--timeout', PERIOD, 'Stop a try after DURATION, such as 90s or 1h30m', {
    heading: 'Unattended runs',
    summary: true,
  }),
  lock: flag('--lock', 'Fail if another run is exporting to the same PATH', { summary: true }),
  /** How long to wait for the lock. It implies `lock`. */
  lockWait: option('--lock-wait', WAIT, 'Like --lock, but first wait up to DURATION for the other run to end'),
  /** Run nothing if the newest export is younger than this. */
  every: option('--every', PERIOD, 'Skip the run if the newest export is less than DURATION old', {
    findWarnings: capitalMWarnings('--every'),
  }),

  /** Run once, just before the first try. If one fails, no try is made. */
  before: commandsOption('--before', 'Run CMD once, before the first try', { mistakenAs: ['--pre', '--pre-hook'] }),
  /** Run once the tries are over, however they went, and before any upload. Neither `timeout` nor `signal` stops them. */
  after: commandsOption('--after', 'Run CMD once after the last try, even if the export has failed', {
    mistakenAs: ['--post', '--post-hook', '--finally'],
  }),
  minSize: option('--min-size', MIN_SIZE, 'Reject output smaller than SIZE, such as 10k', {
    heading: 'Checks on the output (a rejected try counts as failed)',
  }),
  /** Reject a file that is more than this many percent smaller than the newest export. */
  maxShrink: option('--max-shrink', PERCENT, 'Reject an export that shrank by more than P%', { summary: true }),
  validate: option('--validate', JSON_FORM, 'Reject output that is not valid JSON or JSON Lines'),
  /** A program and its arguments, which must exit 0. It gets the output on stdin, or opens `<output>` itself. */
  check: commandsOption('--check', 'Pipe the output to CMD, and reject it unless CMD exits with 0'),

  skipUnchanged: flag('--skip-unchanged', 'Write no file if the newest export has the same content', {
    heading: 'After the export (with --keep options, all other exports are deleted)',
  }),
  ...KEEP_OPTIONS,
  checksum: flag('--checksum', "Write the export's SHA-256 to PATH.sha256", { mistakenAs: ['--sha256'] }),
  /** Where to keep a symlink to the newest export. */
  latestLink: option(
    '--latest-link',
    text('PATH', 'file'),
    'Keep a symlink at this path that points to the newest export',
  ),
  /** Run once the export is durable. If one fails, so does the run, and nothing is deleted. `<path>` is as in hooks. */
  upload: commandsOption(
    '--upload',
    "Run CMD to copy the export elsewhere; <path> in CMD is the export's path. If CMD fails, exit with 69.",
    {
      mistakenAs: ['--copy', '--remote'],
    },
  ),
  /** Run last, with the report's JSON on stdin. `<path>` in a word becomes the export's path. */
  onSuccess: commandsOption('--on-success', "Run CMD after a successful run; <path> in CMD is the export's path"),
  onFailure: commandsOption('--on-failure', 'Run CMD after a failed run, with JSON on its stdin', { summary: true }),

  /** A file for the JSON report. */
  report: option('--report', FILE, 'Write the result of the run to FILE, as JSON', { heading: 'Output' }),
  /** Stored in the report, so that `getStatus` calls the job late after this long without a success. */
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
  /** Hold the command's stderr for the outcome, in place of letting it through to this process's. */
  quiet: flag('-q,--quiet', "Show COMMAND's stderr only if the run fails", {
    summary: true,
    mistakenAs: ['--silent'],
  }),
  /** Stops the command and its descendants. Once the file is published and uploaded, it no longer changes the outcome. */
  signal: SIGNAL_OPTION,
  onEvent: callbackOption<ExportEvent>(),
};

/** The options of the command, by the same names. Times are in milliseconds and sizes in bytes. */
export interface ExportOptions extends GivenOptions<typeof EXPORT_OPTIONS> {
  /** Where the export goes, with placeholders. */
  path: string;
}

/** Each option by itself is within its limits, has its default, and is parsed if it is a command. */
export type Settings = CheckedOptions<typeof EXPORT_OPTIONS>;

function requirePath(path: string | undefined): string {
  if (path === undefined) throw usageError('no PATH was given', 'Usage: arctee PATH -- COMMAND');
  return path;
}

/** systemd and many others read 1M as a month. */
function capitalMWarnings(flag: string): (texts: string[]) => string[] {
  return (texts) =>
    texts.flatMap((typed) => {
      const [, count] = /^\s*([\d.]+)\s*M\s*$/.exec(typed) ?? [];
      return count === undefined
        ? []
        : `${flag} ${count}M counts minutes: write ${count}mo for months, or ${count}min for minutes`;
    });
}

/** An empty list would otherwise publish plain text. */
function refuseNoKeys(keys: string[], given: unknown): string[] {
  if (given !== undefined && keys.length === 0)
    throw usageError('--recipient names no key', 'Give one, or leave it out.');
  return keys;
}
