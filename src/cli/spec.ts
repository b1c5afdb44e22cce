// Parsing, --help and shell completion are all made from these descriptions.
import { split } from 'shlex';
import { parseDuration, parseSize, parseSpan } from '../common/units.js';
import { encodingWords } from '../formats/names.js';
import type { KeepWindow } from '../history/rules.js';

export interface ValueKind<T> {
  /** Its name in --help. */
  name: string;
  expected: string;
  /** Undefined if the text is not such a value. */
  parse(text: string): T | undefined;
  complete?: 'file' | 'folder' | 'command' | (() => string[]);
}

export interface OptionSpec<T = unknown> {
  help: string;
  /** Other spellings. The main one comes from the option's key. */
  aliases?: string[];
  /** Without one it is a switch. */
  value?: ValueKind<T>;
  /** The Python arctee has it, so it is also taken abbreviated, and after a command that has no `--` before it. */
  original?: boolean;
  /** Starts a group in --help. */
  heading?: string;
}

export type OptionSpecs = Record<string, OptionSpec>;

export interface CommandSpec<Options extends OptionSpecs = OptionSpecs> {
  usage: string;
  summary: string;
  details?: string;
  options: Options;
  examples: string[];
}

export type Values<Options extends OptionSpecs> = {
  [Key in keyof Options]?: Options[Key] extends { value: ValueKind<infer T> } ? T : boolean;
};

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
const WINDOW: ValueKind<KeepWindow> = {
  ...DURATION,
  parse(spelled) {
    const span = parseSpan(spelled);
    return span && { ...span, spelled };
  },
};
export const SIZE: ValueKind<number> = { name: 'SIZE', expected: 'a size, such as 100, 10k or 5MB', parse: parseSize };
export const OCTAL: ValueKind<number> = {
  name: 'OCTAL',
  expected: 'an octal mode, such as 600',
  parse: (text) => (/^(0o?)?[0-7]{1,4}$/.test(text) ? parseInt(text.replace('o', ''), 8) : undefined),
};
export const WORDS: ValueKind<string[]> = {
  name: 'CMD',
  expected: 'a command with its quotes closed',
  complete: 'command',
  parse(text) {
    try {
      return split(text);
    } catch {
      return undefined;
    }
  },
};
export const FORMAT = text('FORMAT', encodingWords);

export const HELP: OptionSpec = { help: 'Show this help', aliases: ['-h'], original: true };

export function text(name: string, complete?: ValueKind<string>['complete']): ValueKind<string> {
  return { name, expected: 'a value that is not empty', parse: (value) => value || undefined, complete };
}

export function choice<T extends string>(...choices: T[]): ValueKind<T> {
  const parse = (value: string): T | undefined => choices.find((one) => one === value.toLowerCase());
  return { name: choices.join('|'), expected: choices.join(' or '), parse, complete: () => choices };
}

export const TUNING = {
  level: { value: NUMBER, help: 'Compression level (ranges: arctee formats)' },
  threads: { value: NUMBER, help: 'Compression threads (the cores, at most 4)' },
} satisfies OptionSpecs;

export const KEEP = {
  keepLast: { value: NUMBER, help: 'Keep the newest N exports' },
  keepDaily: { value: NUMBER, help: 'Keep the newest of each of the last N days' },
  keepWeekly: { value: NUMBER, help: '... of N ISO weeks' },
  keepMonthly: { value: NUMBER, help: '... of N months' },
  keepYearly: { value: NUMBER, help: '... of N years' },
  keepWithin: { value: WINDOW, help: 'Keep all within D of the newest' },
} satisfies OptionSpecs;
