// Finds the option that a word names, or was probably meant to name.
import { closestWord } from '../../common/text.js';
import type { Flag } from '../../options/declare.js';
import { mainName } from './options.js';

interface OptionWord {
  name: string;
  /** What follows the name in the same word. */
  attached?: string;
  hasEquals: boolean;
}

export function splitOption(word: string): OptionWord {
  const pattern = word.startsWith('--') ? /^([^=]*)(=?)(.*)$/s : /^(..?)(=?)(.*)$/s;
  const [, name = '', equals, rest] = pattern.exec(word) ?? [];
  const hasEquals = equals === '=';
  return { name, hasEquals, attached: hasEquals || rest !== '' ? rest : undefined };
}

export function findOption(name: string, options: Flag[]): Flag | undefined {
  const exact = options.find(({ names }) => names.includes(name));
  if (exact) return exact;
  const abbreviated = abbreviatedBy(name, options);
  return abbreviated.length === 1 ? abbreviated[0] : undefined;
}

/**
 * Returns the options that `name` abbreviates. Only the Python arctee's options may be abbreviated, so that adding an
 * option never makes an existing command line ambiguous.
 */
export function abbreviatedBy(name: string, options: Flag[]): Flag[] {
  if (name.length < 3) return [];
  return options.filter(({ python, names }) => python && names.some((own) => own.startsWith(name)));
}

/**
 * Guesses which option an unknown option was meant to be. The value helps: `--keep 7` suggests --keep-last, and `--keep
 * 7d` suggests --keep-within.
 */
export function guessOption(word: string, value: string | undefined, options: Flag[]): Flag | undefined {
  const typed = typedName(word);
  if (typed.length <= 3) return undefined;
  const name = typed.replace(/^--?/, '--').toLowerCase();
  const closest = closestWord(name, options.map(mainName));
  const candidates = [
    ...options.filter(({ mistakenAs }) => mistakenAs?.includes(name)),
    ...options.filter((info) => mainName(info).startsWith(name)),
    ...options.filter((info) => mainName(info) === closest),
  ];
  const fitting = candidates.find((info) => value !== undefined && info.value?.parse(value) !== undefined);
  return candidates[0]?.value === undefined ? candidates[0] : (fitting ?? candidates[0]);
}

/** Returns an option word up to its first `=` or space. The rest may belong to the command, and may be secret. */
export function typedName(word: string): string {
  return word.replace(/[=\s].*/s, '');
}
