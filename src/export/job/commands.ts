import {
  A_BOOLEAN,
  A_COMMAND,
  A_FUNCTION,
  A_NUMBER,
  A_SIGNAL,
  A_STRING,
  isWordList,
  oneOrMany,
  orNull,
  type OptionType,
  type OptionTypes,
} from '../../options/check.js';
import type { Commands, ExportOptions } from './options.js';

const COMMANDS = orNull('an array of words, or of such arrays', (value) => {
  return isWordList(value) || (Array.isArray(value) && value.every(isWordList));
});

const A_WINDOW: OptionType = {
  expected: 'a number, or an object with months or ms',
  fits(value) {
    if (typeof value !== 'object' || value === null) return typeof value === 'number';
    return Object.keys(value).every((key) => ['months', 'ms', 'spelled'].includes(key));
  },
};

export const EXPORT_OPTION_TYPES: OptionTypes<ExportOptions> = {
  path: A_STRING,
  command: A_COMMAND,
  stdin: A_BOOLEAN,
  retries: A_NUMBER,
  retryDelay: A_NUMBER,
  retryMaxDelay: A_NUMBER,
  compression: A_STRING,
  compressionCmd: A_COMMAND,
  level: A_NUMBER,
  threads: A_NUMBER,
  recipient: oneOrMany(A_STRING),
  identity: oneOrMany(A_STRING),
  okExit: oneOrMany(A_NUMBER),
  viaFile: A_BOOLEAN,
  mkdir: A_BOOLEAN,
  mode: A_NUMBER,
  noClobber: A_BOOLEAN,
  timeout: A_NUMBER,
  lock: A_BOOLEAN,
  lockWait: A_NUMBER,
  every: A_NUMBER,
  minSize: A_NUMBER,
  maxShrink: A_NUMBER,
  validate: A_STRING,
  check: COMMANDS,
  skipUnchanged: A_BOOLEAN,
  keepLast: A_NUMBER,
  keepHourly: A_NUMBER,
  keepDaily: A_NUMBER,
  keepWeekly: A_NUMBER,
  keepMonthly: A_NUMBER,
  keepYearly: A_NUMBER,
  keepWithin: A_WINDOW,
  checksum: A_BOOLEAN,
  latestLink: A_STRING,
  onSuccess: COMMANDS,
  onFailure: COMMANDS,
  report: A_STRING,
  quiet: A_BOOLEAN,
  dryRun: A_BOOLEAN,
  signal: A_SIGNAL,
  onEvent: A_FUNCTION,
};

export function listCommands(given: Commands | undefined): readonly (readonly string[])[] {
  if (!given) return [];
  return isWordList(given) ? [given] : (given as string[][]);
}
