// Checks the options that a caller passes to a function of the library.
import { distance } from 'fastest-levenshtein';
import { usageError } from '../common/errors.js';
import { quote } from '../common/text.js';
import type { CheckedOptions, OptionTable } from './declare.js';

const MIN_LENGTH_FOR_TYPOS = 6;

/** Checks the type and limits of each option, and returns the options with their defaults filled in. */
export function readOptions<Table extends OptionTable>(options: unknown, table: Table): CheckedOptions<Table> {
  checkOptionTypes(options, table);
  const entries = Object.entries(table).map(([name, declared]) => {
    const given: unknown = Reflect.get(options, name);
    return [name, declared.read(given ?? undefined)];
  });
  return Object.fromEntries(entries) as CheckedOptions<Table>;
}

/**
 * Throws for a value of the wrong type, and for a key that looks like a typo of an option's name. Other unknown keys
 * are ignored, since they may be the caller's own data.
 */
export function checkOptionTypes(options: unknown, table: OptionTable): asserts options is object {
  if (typeof options !== 'object' || options === null) throw usageError('the options must be an object');
  for (const [name, { type }] of Object.entries(table)) {
    const value: unknown = Reflect.get(options, name);
    if (value === undefined || type.fits(value)) continue;
    throw usageError(`the option ${name} must be ${type.expected}`, 'Correct it, or leave it out.');
  }
  const names = Object.keys(table);
  for (const key of Object.keys(options)) {
    if (names.includes(key)) continue;
    const meant = names.find((name) => isNearMiss(key, name));
    if (meant !== undefined) throw usageError(`unknown option ${quote(key)}`, `Did you mean ${meant}?`);
  }
}

/** Throws unless the path, which is a library function's first argument, is a string. */
export function checkPathType(path: unknown): void {
  if (typeof path !== 'string') throw usageError('the path must be a string');
}

/**
 * Whether `key` is probably a mistake for `name`. A short name is often one letter away from another word, as `mode` is
 * from `code`, so wrong letters count as a typo only in long names.
 */
function isNearMiss(key: string, name: string): boolean {
  const typed = withoutStyle(key);
  const right = withoutStyle(name);
  if (singular(typed) === singular(right)) return true;
  if (right.length < MIN_LENGTH_FOR_TYPOS) return false;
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
