import { usageError } from '../../common/errors.js';
import { checkOptionTypes } from '../../options/check.js';
import { LONGEST_TIMER } from '../../common/timers.js';
import { identityNames } from '../../formats/age/identities.js';
import { COUNT_RULES } from '../../retention/policy.js';
import { EXPORT_OPTION_TYPES } from './commands.js';
import type { ExportOptions } from './options.js';
import { namesOutput, OUTPUT } from '../capture/via-file.js';

type Limit = [test: (value: number) => boolean, expected: string];
type NumberOption = {
  [Key in keyof ExportOptions]-?: number extends ExportOptions[Key] ? Key : never;
}[keyof ExportOptions];

const COUNT: Limit = [(value) => Number.isSafeInteger(value) && value >= 0, 'a whole number'];
const TIME: Limit = [(value) => value >= 0, 'a duration'];
const DELAY: Limit = [(value) => value >= 0 && value <= LONGEST_TIMER, 'a duration of 24 days at most'];

const LIMITS: Partial<Record<NumberOption, Limit>> = {
  retries: [(value) => Number.isSafeInteger(value) && value >= 1, 'at least 1, as it counts the first try too'],
  retryDelay: DELAY,
  retryMaxDelay: DELAY,
  mode: [(value) => Number.isInteger(value) && value >= 0 && value <= 0o7777, 'an octal mode, such as 600'],
  timeout: [(value) => value > 0, 'longer than zero'],
  lockWait: TIME,
  every: [(value) => value > 0, 'longer than zero'],
  maxShrink: [(value) => value >= 0 && value <= 100, 'a percentage from 0 to 100'],
  minSize: [(value) => value >= 0, 'a size'],
  ...Object.fromEntries(COUNT_RULES.map((rule) => [rule, COUNT])),
};

/** `retryDelay` is `--retry-delay`. */
export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Refuses values of the wrong type or out of range, and options that contradict each other. */
export function checkOptions(options: ExportOptions): void {
  checkOptionTypes(options, EXPORT_OPTION_TYPES);
  checkLimits(options);
  const { path, stdin, retries = 1, compression, compressionCmd, level, threads, validate } = options;
  const command = options.command ?? [];
  if (path === undefined) throw usageError('no PATH was given', 'The form is: arctee PATH -- COMMAND');
  if (!stdin && command.length === 0) {
    throw usageError('no command was given', 'Put one after --, or pipe the data in with --stdin.');
  }
  if (stdin && command.length > 0) throw usageError('--stdin takes the place of a command', 'Give one or the other.');
  if (stdin && retries > 1) {
    throw usageError('--stdin cannot be retried: stdin is read once', 'Drop -r, or let arctee run the command.');
  }
  if (compressionCmd && compression === undefined && (level ?? threads) !== undefined) {
    throw usageError('--level and --threads do not reach a --ccmd', "Put the program's own options in its command.");
  }
  if (validate !== undefined && !['json', 'jsonl'].includes(validate)) {
    throw usageError('--validate must be json or jsonl', 'For other data, use --check.');
  }
  checkCommandOptions(options);
  checkKeyOptions(options);
}

function checkCommandOptions({ stdin, command, viaFile, okExit = [] }: ExportOptions): void {
  const statuses = [okExit].flat();
  if (!statuses.every((status) => Number.isInteger(status) && status >= 0 && status <= 255)) {
    throw usageError('--ok-exit must be exit statuses, from 0 to 255', 'Correct it, or leave it out.');
  }
  if (stdin && (viaFile || statuses.length > 0)) {
    throw usageError(`${viaFile ? '--via-file' : '--ok-exit'} needs a command`, 'Drop --stdin, and let arctee run it.');
  }
  if (viaFile && !namesOutput(command ?? [])) {
    throw usageError(
      `--via-file needs ${OUTPUT} in the command`,
      `Put '${OUTPUT}', in quotes, where the command takes its file.`,
    );
  }
}

function checkKeyOptions({ recipient, skipUnchanged, identity }: ExportOptions): void {
  if (recipient === undefined) return;
  // An empty list would otherwise publish plain text.
  if ([recipient].flat().length === 0) throw usageError('--recipient names no key', 'Give one, or leave it out.');
  if (skipUnchanged && identityNames(identity).length === 0) {
    throw usageError(
      '--skip-unchanged cannot read an encrypted export without its secret key',
      'Add --identity FILE, or drop --skip-unchanged.',
    );
  }
}

export function checkLimits(options: Partial<ExportOptions>): void {
  for (const [option, [test, expected]] of Object.entries(LIMITS)) {
    const value = options[option as NumberOption];
    if (value !== undefined && !test(value as number)) {
      throw usageError(`${flagOf(option)} must be ${expected}`, 'Correct it, or leave it out.');
    }
  }
}
