// Which option a word is, or was meant to be.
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

/** Only the Python arctee's options may be cut short, so that no later option can make an old line ambiguous. */
export function abbreviatedBy(name: string, options: Flag[]): Flag[] {
  if (name.length < 3) return [];
  return options.filter(({ python, names }) => python && names.some((own) => own.startsWith(name)));
}

/** The option that an unknown one was likely meant to be. Its value helps: `--keep 7` is not `--keep 7d`. */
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

/** The start of an unknown option. What follows may be the command's, and secret. */
export function typedName(word: string): string {
  return word.replace(/[=\s].*/s, '');
}
