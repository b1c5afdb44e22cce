// Brings every spelling that Python's argparse allows (-r3, -r=3, --retr 3) to the one that clipanion reads.
import { usageError, type ArcteeError } from '../common/errors.js';
import { closestWord, quote } from '../common/text.js';
import { flagOf } from '../export/check-options.js';
import type { OptionSpecs } from './spec.js';

export interface Given {
  key: string;
  /** The name as it was typed. */
  typed: string;
  value?: string;
}

export function isOption(word: string): boolean {
  return word.length > 1 && word.startsWith('-') && word !== '--';
}

export function spellingsOf(specs: OptionSpecs, key: string): string[] {
  return [flagOf(key), ...(specs[key]?.aliases ?? [])];
}

/**
 * Takes the first of `words`, and the next if that is its value. Several switches may share one dash.
 * Returns undefined, taking nothing, if it is none of `specs`.
 */
export function takeOption(words: string[], specs: OptionSpecs): Given[] | undefined {
  const word = words[0] ?? '';
  const [, typed = '', equals, rest] =
    (word.startsWith('--') ? /^([^=]*)(=)?(.*)$/s : /^(..)(=)?(.*)$/s).exec(word) ?? [];
  const key = findKey(typed, specs);
  if (key === undefined) return undefined;
  const kind = specs[key]?.value;
  if (!kind && rest && !equals) {
    const others = [`-${rest}`, ...words.slice(1)];
    const more = takeOption(others, specs);
    if (more) words.splice(0, Infinity, ...others);
    return more && [{ key, typed }, ...more];
  }
  words.shift();
  if (!kind && equals) throw usageError(`${typed} takes no value`, `Give ${typed} alone.`);
  if (!kind) return [{ key, typed }];
  if (equals || rest) return [{ key, typed, value: rest }];
  const next = words[0];
  if (next === undefined || /^-[^\d\s]\S*$/.test(next)) {
    throw usageError(`${typed} needs ${kind.expected}`, `The form is: ${typed} ${kind.name}`);
  }
  return [{ key, typed, value: words.shift() }];
}

export function unknownOption(word: string, specs: OptionSpecs, name: string): { error: ArcteeError; meant?: string } {
  // What follows an option's name may be the command's, and secret.
  const typed = word.split(/[=\s]/)[0] ?? '';
  const meant = closestWord(typed.replace(/^--?/, '--'), Object.keys(specs).map(flagOf));
  if (meant !== undefined && typed.length > 3) {
    return { error: usageError(`unknown option ${quote(typed)}`, `Did you mean ${meant}?`, { add: [] }), meant };
  }
  const shown = typed.startsWith('--') ? typed : typed.slice(0, 2);
  return { error: usageError(`unknown option ${quote(shown)}`, `See ${name} --help.`) };
}

/** Only the original's options may be cut short, so that no later option can make an old line ambiguous. */
function findKey(typed: string, specs: OptionSpecs): string | undefined {
  const keys = Object.keys(specs);
  const exact = keys.find((key) => spellingsOf(specs, key).includes(typed));
  if (exact !== undefined || typed.length < 3) return exact;
  const matches = keys.filter(
    (key) => specs[key]?.original && spellingsOf(specs, key).some((name) => name.startsWith(typed)),
  );
  if (matches.length < 2) return matches[0];
  throw usageError(`${quote(typed)} is ambiguous`, `Spell out ${matches.map(flagOf).join(' or ')}.`);
}
