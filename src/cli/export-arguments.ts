import { usageError, type ArcteeError } from '../common/errors.js';
import { parseEncoding } from '../formats/names.js';
import { findProgram } from '../process/programs.js';
import { EXPORT } from './export-spec.js';
import { CommandLine } from './parse.js';
import { isOption, takeOption, type Given } from './scan.js';
import { NUMBER, type OptionSpecs } from './spec.js';

export interface ExportArguments {
  line: CommandLine<typeof EXPORT.options>;
  command: string[];
}

const ORIGINAL = Object.fromEntries(Object.entries(EXPORT.options as OptionSpecs).filter(([, spec]) => spec.original));

/** Tells arctee's words from the command's. */
export function splitArguments(argv: string[]): ExportArguments {
  const line = new CommandLine(EXPORT.options, 'arctee');
  const words = [...argv];
  for (let word; (word = words[0]) !== undefined;) {
    if (isOption(word)) line.takeOption(words);
    else if (word === '--') {
      words.shift();
      if (line.operands.length > 0 || !beginsWithPath(words)) break;
      line.takeOperand(words);
      if (words[0] === '--') words.shift();
      break;
    } else if (line.operands.length === 0) line.takeOperand(words);
    else return { line, command: takeBareCommand(words, line) };
  }
  return { line, command: words };
}

/** The original takes `arctee -- PATH COMMAND`. A forgotten PATH must not pass for that. */
function beginsWithPath([first = '', ...rest]: string[]): boolean {
  return rest.length > 0 && /[/.{<]/.test(first) && !/^\w+=/.test(first) && findProgram(first) === undefined;
}

/** A command with no `--` before it. The original picks its own options out of it, up to any `--`. */
function takeBareCommand(words: string[], line: ExportArguments['line']): string[] {
  const command: string[] = [];
  for (let word; (word = words[0]) !== undefined && word !== '--';) {
    try {
      const given = isOption(word) ? takeOption(words, ORIGINAL) : undefined;
      given?.forEach(checkPickedOption);
      if (given) line.add(given);
      else command.push(words.shift() as string);
    } catch {
      line.error ??= pickedByMistake(word);
      command.push(word);
      break;
    }
  }
  return [...command, ...words];
}

/** `-h` too is refused here: `arctee out df -h` must not exit 0 with nothing written. */
function checkPickedOption({ key, value = '' }: Given): void {
  if (key === 'compression') parseEncoding(value);
  if (key === 'help' || (key === 'retries' && NUMBER.parse(value) === undefined)) throw new Error('not meant for us');
}

/** Its value is likely the command's, so it is not shown. */
function pickedByMistake(word: string): ArcteeError {
  const name = word.startsWith('--') ? word.replace(/[=\s].*/s, '') : word.slice(0, 2);
  return usageError(
    `${name} is read as an option of arctee's, and does not fit as one`,
    'If it is meant for the command, put -- before the command.',
    { add: [] },
  );
}
