// An option is declared once. Its type and limits in the library, its flag, its help and its completion all follow.
import { usageError } from '../common/errors.js';

/** What the library accepts. JavaScript callers have no compiler to hold them to the declared type. */
export interface OptionType {
  expected: string;
  fits(value: unknown): boolean;
}

export interface Limit<T> {
  /** It completes "--option must be ...". */
  expected: string;
  allows(value: T): boolean;
  hint?: string;
}

/** A kind of value, such as a duration. One word of the command line may hold several, and is then `Typed`. */
export interface ValueKind<T, Typed = T> {
  /** Its name in --help. */
  name: string;
  /** How it is typed on the command line. */
  expected: string;
  /** Undefined if the text is not such a value. */
  parse(text: string): Typed | undefined;
  type: OptionType;
  limit?: Limit<T>;
  complete?: 'file' | 'folder' | 'command' | (() => string[]);
  /** What a message may show of the text, where that is not all of it. */
  show?(text: string): string;
}

/** An option as the command line has it. */
export interface Flag {
  /** Its spellings. The last is the main one. */
  names: string[];
  description: string;
  /** Without one it is a switch. */
  value?: ValueKind<unknown>;
  /** Makes the library's value of all that were typed. Without it, the last one counts. */
  gather?: (values: unknown[]) => unknown;
  /** The warnings about texts that were typed for it, and that parse. */
  findWarnings?(texts: string[]): string[];
  /** Starts a group in --help. */
  heading?: string;
  /** The short help lists just the options that have this: their description, or `true` for the usual one. */
  summary?: string | true;
  /** The Python arctee has it, so it is also taken abbreviated, and after a command that has no `--` before it. */
  python?: boolean;
  /** What people type in its place, where that is no mere typo. */
  mistakenAs?: string[];
}

export type Details = Omit<Flag, 'names' | 'description' | 'value'>;

/** A caller gives the library a `Given`, and the code behind the door gets a `Read`. */
export interface Declaration<Given, Read> {
  type: OptionType;
  /** Only the library has an option without one. */
  flag?: Flag;
  /** It throws if the value is past the option's limits. */
  read(given: Given | undefined): Read;
}

export type OptionTable = Record<string, Declaration<unknown, unknown>>;

export type GivenOptions<Table extends OptionTable> = {
  [Name in keyof Table]?: Exclude<Parameters<Table[Name]['read']>[0], undefined>;
};

export type CheckedOptions<Table extends OptionTable> = { [Name in keyof Table]: ReturnType<Table[Name]['read']> };

/** An option without a value. `names` is like `-q,--quiet`. */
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

/** An option that may be given several times. The library takes one value, or an array. */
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

/** The same option, with one more step of reading. */
export function refined<Given, Read, Refined>(
  declared: Declaration<Given, Read>,
  refine: (value: Read, given: Given | undefined) => Refined,
): Declaration<Given, Refined> {
  return { ...declared, read: (given) => refine(declared.read(given), given) };
}

/** For these types, null has always meant that the option is not given. */
export function orNull(expected: string, fits: (value: unknown) => boolean): OptionType {
  return { expected, fits: (value) => value === null || fits(value) };
}

/** The name by which messages call an option: its first long one. */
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
