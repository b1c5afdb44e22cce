// This folder lets each option be declared once, for both the library and the command line. The option's type check,
// limits, flag, help text and shell completion all come from that declaration.
//
// This file has the functions that make a declaration: `flag`, `option`, `repeatable` and `libraryOnly`. Each feature
// keeps its declarations in a table, such as `EXPORT_OPTIONS`. values.ts defines the common kinds of value, such as
// durations and sizes. check.ts checks a library caller's options against a table, and cli/line/options.ts turns the
// same table into command-line flags.
import { usageError } from '../common/errors.js';

/** A run-time check of an option's type. It is needed because no compiler checks a JavaScript caller's values. */
export interface OptionType {
  expected: string;
  fits(value: unknown): boolean;
}

export interface Limit<T> {
  /** The end of the error message "--option must be ...". */
  expected: string;
  allows(value: T): boolean;
  hint?: string;
}

/**
 * A kind of value, such as a duration. `Typed` is the result of parsing one command-line argument. It differs from `T`
 * if one argument can contain several values.
 */
export interface ValueKind<T, Typed = T> {
  /** The value's name in --help, such as `DURATION`. */
  name: string;
  /** Describes valid command-line text, for the error message "--option needs ...". */
  expected: string;
  /** Parses a command-line argument. Returns undefined if the text is not a value of this kind. */
  parse(text: string): Typed | undefined;
  type: OptionType;
  limit?: Limit<T>;
  /** What shell completion offers for the value. */
  complete?: 'file' | 'folder' | 'command' | (() => string[]);
  /** Returns the part of the text that a message may show. Only values that may contain secrets need this. */
  show?(text: string): string;
}

/** The command-line side of an option. */
export interface Flag {
  /** The option's names, such as `-q` and `--quiet`. The last is the main name. */
  names: string[];
  description: string;
  /** The kind of value that the option takes. An option without a value is a switch. */
  value?: ValueKind<unknown>;
  /** Combines the values of a repeated option into the library's value. By default, the last value is used. */
  gather?: (values: unknown[]) => unknown;
  /** Returns warnings about the values that were typed for this option. It is called only if all of them parse. */
  findWarnings?(texts: string[]): string[];
  /** The heading of a group in --help that starts with this option. */
  heading?: string;
  /** Lists the option in the short help (-h), with this text. `true` means that `description` is used. */
  summary?: string | true;
  /**
   * Whether the Python arctee has this option. If so, the option may be abbreviated, and is also recognised among the
   * arguments of a command that has no `--` before it.
   */
  python?: boolean;
  /** Other names that people try for this option, apart from simple typos. The error then suggests this option. */
  mistakenAs?: string[];
}

export type Details = Omit<Flag, 'names' | 'description' | 'value'>;

/** One option. `Given` is the type that a caller passes, and `Read` is the type that arctee's own code receives. */
export interface Declaration<Given, Read> {
  type: OptionType;
  /** Absent if the option exists only in the library. */
  flag?: Flag;
  /** Converts the caller's value for arctee's own code. Throws if the value is outside the option's limits. */
  read(given: Given | undefined): Read;
}

export type OptionTable = Record<string, Declaration<unknown, unknown>>;

export type GivenOptions<Table extends OptionTable> = {
  [Name in keyof Table]?: Exclude<Parameters<Table[Name]['read']>[0], undefined>;
};

export type CheckedOptions<Table extends OptionTable> = { [Name in keyof Table]: ReturnType<Table[Name]['read']> };

/** Declares an option without a value. `names` is separated by commas, as in `-q,--quiet`. */
export function flag(names: string, description: string, details: Details = {}): Declaration<boolean, boolean> {
  return {
    type: orNull('true or false', (value) => typeof value === 'boolean'),
    flag: { names: names.split(','), description, ...details },
    read: (given) => given ?? false,
  };
}

export function option<T>(
  names: string,
  kind: ValueKind<T>,
  description: string,
  details: Details = {},
): Declaration<T, T | undefined> {
  return {
    type: kind.type,
    flag: { names: names.split(','), description, value: kind, ...details },
    read: (given) => (given === undefined ? undefined : withinLimit(given, kind.limit, names)),
  };
}

/** Declares an option that may be given several times. The library takes one value or an array. */
export function repeatable<T>(
  names: string,
  kind: ValueKind<T, T | T[]>,
  description: string,
  details: Details = {},
): Declaration<T | readonly T[], T[]> {
  const { expected } = kind.type;
  return {
    type: {
      expected: `${expected}, or an array of them`,
      fits: (value) => listOf(value).every((one) => kind.type.fits(one)),
    },
    flag: { names: names.split(','), description, value: kind, gather: (values) => values.flat(), ...details },
    read: (given) => listOf(given).map((one) => withinLimit(one, kind.limit, names)),
  };
}

export function libraryOnly<T>(type: OptionType): Declaration<T, T | undefined> {
  return { type, read: (given) => given };
}

export function withDefault<Given, Read>(
  declared: Declaration<Given, Read | undefined>,
  fallback: Read,
): Declaration<Given, Read> {
  return refined(declared, (value) => value ?? fallback);
}

/** Returns the same declaration, with `refine` applied to the value that it reads. */
export function refined<Given, Read, Refined>(
  declared: Declaration<Given, Read>,
  refine: (value: Read, given: Given | undefined) => Refined,
): Declaration<Given, Refined> {
  return { ...declared, read: (given) => refine(declared.read(given), given) };
}

/** Returns a type check that also accepts null, which means "not given". Existing callers may rely on that. */
export function orNull(expected: string, fits: (value: unknown) => boolean): OptionType {
  return { expected, fits: (value) => value === null || fits(value) };
}

/** Returns the name that messages use for an option, which is its first long name. */
export function longName(names: string): string {
  return names.split(',').find((name) => name.startsWith('--')) ?? names;
}

function withinLimit<T>(value: T, limit: Limit<T> | undefined, names: string): T {
  if (!limit || limit.allows(value)) return value;
  throw usageError(`${longName(names)} must be ${limit.expected}`, limit.hint ?? 'Correct it, or leave it out.');
}

function listOf<T>(given: T | readonly T[] | undefined): T[] {
  return given === undefined ? [] : ([given].flat() as T[]);
}
