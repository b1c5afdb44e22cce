import { quote as shellQuote } from 'shlex';
import type { Fix } from '../../common/errors.js';
import type { Flag } from '../../options/declare.js';
import { showCommand } from '../../process/command.js';
import { findOption, guessOption, splitOption, typedName } from './find-option.js';
import { isOption, type CommandLine } from './command-line.js';

/**
 * Returns the user's command line with the fix applied, and without anything that may be secret. Returns undefined if
 * the line cannot be shown safely, or if the fix does not apply to it.
 */
export function correctedLine({ options, words, command }: CommandLine, fix: Fix): string | undefined {
  const shown = words.filter((word) => word !== '--').map((word) => showWord(word, options));
  if (shown.includes(undefined)) return undefined;
  const fixed = applyFix(shown.flat() as string[], fix);
  if (!fixed) return undefined;
  const tail = command.length > 0 ? ['--', ...showCommand(command)] : [];
  return ['arctee', ...fixed, ...tail].map(shellQuote).join(' ');
}

/**
 * Returns the words to show in place of `word`. Returns undefined for an unknown option, because that option and the
 * words after it may be meant for the export's command, and so may be secret.
 */
function showWord(word: string, options: Flag[]): string[] | undefined {
  if (!isOption(word)) return [word];
  const { name, attached } = splitOption(word);
  const info = findOption(name, options) ?? guessOption(word, attached, options);
  if (!info) return undefined;
  const typed = typedName(word);
  if (!info.value || typed === word) return [typed];
  const value = word.slice(typed.length + 1);
  return [typed, info.value.show?.(value) ?? value];
}

function applyFix(words: string[], fix: Fix): string[] | undefined {
  if ('add' in fix) return [...words, ...fix.add];
  const exact = words.lastIndexOf(fix.replace);
  const at = exact === -1 ? words.findIndex((word) => word.includes(fix.replace)) : exact;
  const word = words[at];
  return word === undefined ? undefined : words.with(at, word.split(fix.replace).join(fix.with));
}
