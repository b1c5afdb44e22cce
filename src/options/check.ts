// Checks the options that a program hands to the library. JavaScript callers have no compiler to do that.
import { distance } from 'fastest-levenshtein';
import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';

export interface OptionType {
  expected: string;
  fits(value: unknown): boolean;
}

/** A type for each option, so that the compiler notices one that is left out. */
export type OptionTypes<Options> = Record<keyof Options, OptionType>;

export const A_NUMBER: OptionType = { expected: 'a number', fits: (value) => typeof value === 'number' };
export const A_STRING: OptionType = { expected: 'a string', fits: (value) => typeof value === 'string' };
export const A_BOOLEAN = orNull('true or false', (value) => typeof value === 'boolean');
export const A_FUNCTION = orNull('a function', (value) => typeof value === 'function');
export const A_SIGNAL = orNull('an AbortSignal', (value) => Object(value) === value && 'aborted' in (value as object));
export const A_COMMAND = orNull('an array of words', isWordList);

const SHORTEST_TYPO = 6;

/** For these types, null has always meant that the option is not given. */
export function orNull(expected: string, fits: (value: unknown) => boolean): OptionType {
  return { expected, fits: (value) => value === null || fits(value) };
}

export function oneOrMany(type: OptionType): OptionType {
  return {
    expected: `${type.expected}, or an array of them`,
    fits: (value) => [value].flat().every((item) => type.fits(item)),
  };
}

export function isWordList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((word) => typeof word === 'string');
}

/** Refuses a value of the wrong type, and a key that is nearly an option's name. Other keys are the caller's own. */
export function checkOptionTypes(options: unknown, types: Record<string, OptionType>): void {
  if (typeof options !== 'object' || options === null) throw usageError('the options must be an object');
  for (const [name, type] of Object.entries(types)) {
    const value: unknown = Reflect.get(options, name);
    if (value === undefined || type.fits(value)) continue;
    throw usageError(`the option ${name} must be ${type.expected}`, 'Correct it, or leave it out.');
  }
  const names = Object.keys(types);
  for (const key of Object.keys(options)) {
    if (names.includes(key)) continue;
    const meant = names.find((name) => isNearMiss(key, name));
    if (meant !== undefined) throw usageError(`unknown option ${quote(key)}`, `Did you mean ${meant}?`);
  }
}

/** For a function's first argument. */
export function checkPathType(path: unknown): void {
  if (typeof path !== 'string') throw usageError('the path must be a string');
}

/** Short names are one letter away from other words, as `mode` is from `code`, so only long ones count as typos. */
function isNearMiss(key: string, name: string): boolean {
  const typed = withoutStyle(key);
  const right = withoutStyle(name);
  if (singular(typed) === singular(right)) return true;
  if (right.length < SHORTEST_TYPO) return false;
  const hasSameLetters = sortLetters(typed) === sortLetters(right);
  return distance(typed, right) <= (hasSameLetters ? 2 : 1);
}

function withoutStyle(name: string): string {
  return name.toLowerCase().replace(/[-_ ]/g, '');
}

function singular(name: string): string {
  return name.replace(/ies$/, 'y').replace(/s$/, '');
}

function sortLetters(word: string): string {
  return [...word].sort().join('');
}
