import { choice, DURATION, FORMAT, HELP, KEEP, NUMBER, OCTAL, SIZE, text, TUNING, WORDS } from './spec.js';
import type { CommandSpec } from './spec.js';

export const EXPORT = {
  usage: 'arctee [options] PATH [options] -- COMMAND [ARG...]',
  summary: 'Run COMMAND, compress its stdout and publish it atomically as PATH.',
  details:
    'Exit 0 means that a whole export is on disk. No failure harms an earlier one.\n' +
    "PATH's extension picks the format. Placeholders, as <name> or {name}: utcnow,\n" +
    'now, utcnow:%Y/%m, now:%F, unixtime, hostname, platform, user, pid, uuid4.',
  examples: [
    "arctee '/exports/<utcnow>.json.zst' -r 3 -- script",
    "arctee '/exports/db-<utcnow>.sql.gz' --lock --keep-daily 7 -- pg_dump app",
  ],
  options: {
    retries: { value: NUMBER, aliases: ['-r'], original: true, help: 'Total tries (1)' },
    retryDelay: { value: DURATION, help: 'Wait before the second try, then doubled (1s)' },
    retryMaxDelay: { value: DURATION, help: 'Longest wait between tries (60s)' },
    compression: { value: FORMAT, aliases: ['-c'], original: true, help: 'zstd, gz, xz, zip, tar.zst, none, ...' },
    compressionCmd: {
      value: WORDS,
      aliases: ['--ccmd'],
      original: true,
      help: 'Filter through CMD instead (no shell)',
    },
    ...TUNING,
    mkdir: { help: 'Create missing folders' },
    mode: { value: OCTAL, help: "The file's mode (that of the file it replaces)" },
    noClobber: { help: 'Never replace a file' },
    stdin: { help: 'Export stdin in place of a command' },
    timeout: { heading: 'Unattended runs', value: DURATION, help: 'Stop a try after D, such as 90s, 10m or 1h30m' },
    lock: { help: 'One run per PATH at a time' },
    lockWait: { value: DURATION, help: 'Wait up to D for the lock' },
    minSize: { value: SIZE, help: 'Reject output smaller than SIZE, such as 10k' },
    validate: { value: choice('json', 'jsonl'), help: 'Reject output that is not valid' },
    check: { value: WORDS, help: 'Reject output unless CMD, reading it, exits 0' },
    skipUnchanged: { help: 'Write nothing if the newest export is the same' },
    ...KEEP,
    checksum: { help: 'Also write PATH.sha256' },
    report: { heading: 'Output', value: text('FILE', 'file'), help: 'Write how the run ended, as JSON' },
    printPath: { help: 'Print the written path' },
    dryRun: { help: 'Say what would be run, written and deleted' },
    quiet: { aliases: ['-q'], help: "Show the command's stderr only if the run fails" },
    verbose: { aliases: ['-v'], help: 'Name the engine, each try and the result' },
    completion: { value: choice('bash', 'zsh'), help: 'Print a completion script' },
    version: { help: 'Show the version' },
    help: HELP,
  },
} satisfies CommandSpec;
