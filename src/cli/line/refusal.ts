// Explains why clipanion has refused a command line. clipanion's own message repeats the arguments, including any
// secrets, and suggests no fix.
import { usageError, type ArcteeError } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import type { Flag } from '../../options/declare.js';
import type { CommandClass } from './command.js';
import { abbreviatedBy, findOption, guessOption, splitOption, typedName } from './find-option.js';
import { mainName } from './options.js';
import { isOption, type CommandLine } from './command-line.js';

export function explainRefusal(refusal: Error, commandClass: CommandClass, line: CommandLine): ArcteeError {
  const verb = commandClass.paths[0]?.[0];
  const helpLine = verb === undefined ? 'arctee --help' : `arctee ${verb} --help`;
  for (const word of line.words.filter(isOption)) {
    const mistake = findMistake(word, line.options, helpLine);
    if (mistake) return mistake;
  }
  if (verb === undefined) return usageError('cannot read this PATH', `See ${helpLine}.`);
  const synopses = commandClass.usage.synopses.map((synopsis) => `arctee ${synopsis}`).join(', or ');
  return usageError(
    `${verb} got too ${refusal.message.startsWith('Not enough') ? 'few' : 'many'} arguments`,
    `Usage: ${synopses}. To export to a file named ${verb}, put -- before the command.`,
  );
}

function findMistake(word: string, options: Flag[], helpLine: string): ArcteeError | undefined {
  const { name, attached } = splitOption(word);
  const info = findOption(name, options);
  if (!info) return unknownOption(word, options, helpLine);
  if (info.value && attached === undefined) {
    return usageError(`${name} needs ${info.value.expected}`, `Usage: ${name} ${info.value.name}`);
  }
  if (!info.value && attached !== undefined) return usageError(`${name} takes no value`, `Give ${name} alone.`);
  return undefined;
}

function unknownOption(word: string, options: Flag[], helpLine: string): ArcteeError {
  const typed = typedName(word);
  const ambiguous = abbreviatedBy(typed, options).map(mainName);
  if (ambiguous.length > 1) return usageError(`${quote(typed)} is ambiguous`, `Spell out ${ambiguous.join(' or ')}.`);
  const meant = guessOption(word, splitOption(word).attached, options);
  if (meant) {
    const fix = { replace: typed, with: mainName(meant) };
    return usageError(`unknown option ${quote(typed)}`, `Did you mean ${mainName(meant)}?`, fix);
  }
  const shown = typed.startsWith('--') ? typed : typed.slice(0, 2);
  return usageError(`unknown option ${quote(shown)}`, `See ${helpLine}.`);
}
