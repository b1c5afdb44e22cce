// The kinds of value that options take.
import { split } from 'shlex';
import { parseDuration, parseSize, parseSpan } from '../common/units.js';
import { encodingWords } from '../formats/names.js';
import type { KeepWindow } from '../retention/policy.js';
import { showCommand } from '../process/command.js';

export interface ValueKind<T> {
  /** Its name in --help. */
  name: string;
  expected: string;
  /** Undefined if the text is not such a value. */
  parse(text: string): T | undefined;
  complete?: 'file' | 'folder' | 'command' | (() => string[]);
  /** What a message may show of the text, where that is not all of it. */
  show?(text: string): string;
}

export interface TypedCommand {
  words: string[];
  /** The first sign, outside any quotes, that only a shell would understand. */
  shellOperator?: string;
}

/** As Python's int() reads them. */
export const NUMBER: ValueKind<number> = {
  name: 'N',
  expected: 'a whole number',
  parse: (text) => (/^\s*[+-]?\d+(_\d+)*\s*$/.test(text) ? Number(text.replaceAll('_', '')) : undefined),
};
export const DURATION: ValueKind<number> = {
  name: 'D',
  expected: 'a duration, such as 90, 500ms, 10min, 1h30m, 7d or 6mo',
  parse: parseDuration,
};
export const WINDOW: ValueKind<KeepWindow> = {
  ...DURATION,
  parse(spelled) {
    const span = parseSpan(spelled);
    return span && { ...span, spelled };
  },
};
export const SIZE: ValueKind<number> = { name: 'SIZE', expected: 'a size, such as 100, 10k or 5MB', parse: parseSize };
export const PERCENT: ValueKind<number> = {
  name: 'P%',
  expected: 'a percentage, such as 50%',
  // The sign is optional, as a crontab would need it escaped.
  parse: (text) => (/^\d+(\.\d+)?\s*%?$/.test(text) ? parseFloat(text) : undefined),
};
export const STATUSES: ValueKind<number[]> = {
  name: 'N[,N...]',
  expected: 'exit statuses, such as 1 or 1,24',
  parse: (text) => (/^\d+(\s*,\s*\d+)*$/.test(text.trim()) ? text.split(',').map(Number) : undefined),
};
export const OCTAL: ValueKind<number> = {
  name: 'OCTAL',
  expected: 'an octal mode, such as 600',
  parse: (text) => (/^(0o?)?[0-7]{1,4}$/.test(text) ? parseInt(text.replace('o', ''), 8) : undefined),
};
export const COMMAND: ValueKind<TypedCommand> = {
  name: 'CMD',
  expected: 'a command with its quotes closed',
  complete: 'command',
  parse(text) {
    const words = splitWords(text);
    const unquoted = text.replace(/'[^']*'|"(?:\\.|[^"\\])*"|\\./gs, 'x');
    const shellOperator = /\|+|&&|(?<=\s)\d?>+|;(?=\s)/.exec(unquoted)?.[0];
    return words && { words, shellOperator };
  },
  show: (text) => showCommand(splitWords(text) ?? [text]).join(' '),
};
export const FORMAT = text('FORMAT', encodingWords);

export function text(name: string, complete?: ValueKind<string>['complete']): ValueKind<string> {
  return { name, expected: 'a value that is not empty', parse: (value) => value || undefined, complete };
}

export function choice<T extends string>(...choices: T[]): ValueKind<T> {
  const parse = (value: string): T | undefined => choices.find((one) => one === value.toLowerCase());
  return { name: choices.join('|'), expected: choices.join(' or '), parse, complete: () => choices };
}

function splitWords(text: string): string[] | undefined {
  try {
    return split(text);
  } catch {
    return undefined;
  }
}
