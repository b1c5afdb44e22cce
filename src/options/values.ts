// The kinds of value that many options take.
import { parseDuration, parseSize } from '../common/units.js';
import { libraryOnly, orNull, type Declaration, type Limit, type OptionType, type ValueKind } from './declare.js';

export const A_NUMBER: OptionType = { expected: 'a number', fits: (value) => typeof value === 'number' };
export const A_STRING: OptionType = { expected: 'a string', fits: (value) => typeof value === 'string' };

/** An integer, in the syntax that Python's int() accepts. */
export const NUMBER: ValueKind<number> = {
  name: 'N',
  expected: 'a whole number',
  type: A_NUMBER,
  parse: (text) => (/^\s*[+-]?\d+(_\d+)*\s*$/.test(text) ? Number(text.replaceAll('_', '')) : undefined),
};
export const DURATION: ValueKind<number> = {
  name: 'DURATION',
  expected: 'a duration, such as 90, 500ms, 10min, 1h30m, 7d or 6mo',
  type: A_NUMBER,
  parse: parseDuration,
};
export const SIZE: ValueKind<number> = {
  name: 'SIZE',
  expected: 'a size, such as 100, 10k or 5MB',
  type: A_NUMBER,
  parse: parseSize,
};
export const PERCENT: ValueKind<number> = {
  name: 'P%',
  expected: 'a percentage, such as 50%',
  type: A_NUMBER,
  // The % sign is optional, because it would have to be escaped in a crontab.
  parse: (text) => (/^\d+(\.\d+)?\s*%?$/.test(text) ? parseFloat(text) : undefined),
  limit: { expected: 'a percentage from 0 to 100', allows: (value) => value >= 0 && value <= 100 },
};
export const MODE: ValueKind<number> = {
  name: 'OCTAL',
  expected: 'an octal mode, such as 600',
  type: A_NUMBER,
  parse: (text) => (/^(0o?)?[0-7]{1,4}$/.test(text) ? parseInt(text.replace('o', ''), 8) : undefined),
  limit: wholeNumbers(0, 0o7777, 'an octal mode, such as 600'),
};
export const FILE = text('FILE', 'file');

export const SIGNAL_OPTION = libraryOnly<AbortSignal>(
  orNull('an AbortSignal', (value) => Object(value) === value && 'aborted' in (value as object)),
);

export function callbackOption<Argument>(): Declaration<
  (argument: Argument) => void,
  ((argument: Argument) => void) | undefined
> {
  return libraryOnly(orNull('a function', (value) => typeof value === 'function'));
}

export function text(name: string, complete?: ValueKind<string>['complete']): ValueKind<string> {
  return {
    name,
    expected: 'a value that is not empty',
    type: A_STRING,
    parse: (value) => value || undefined,
    complete,
  };
}

export function choice<T extends string>(choices: T[], hint?: string): ValueKind<T> {
  const expected = choices.join(' or ');
  return {
    name: choices.join('|'),
    expected,
    type: A_STRING,
    parse: (value) => choices.find((one) => one === value.toLowerCase()),
    limit: { expected, allows: (value) => choices.includes(value), hint },
    complete: () => choices,
  };
}

export function limited<T>(kind: ValueKind<T>, limit: Limit<T>): ValueKind<T> {
  return { ...kind, limit };
}

export function wholeNumbers(least: number, most: number, expected: string): Limit<number> {
  return { expected, allows: (value) => Number.isSafeInteger(value) && value >= least && value <= most };
}
