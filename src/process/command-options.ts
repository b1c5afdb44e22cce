// The options whose value is a command.
import { split } from 'shlex';
import { attempt } from '../common/errors.js';
import { longName, option, orNull, refined } from '../options/declare.js';
import type { Declaration, Details, ValueKind } from '../options/declare.js';
import { parseCommand, showCommand, type Command } from './command.js';

type Words = readonly string[];

/** The words of one command, or a list of such commands. */
export type Commands = Words | readonly Words[];

const PIPELINE = `"bash -o pipefail -c 'FIRST | SECOND'"`;

export const COMMAND: ValueKind<Words> = {
  name: 'CMD',
  expected: 'a command with its quotes closed',
  type: orNull('an array of words', isWordList),
  parse: splitWords,
  complete: 'command',
  show: (text) => showCommand(splitWords(text) ?? [text]).join(' '),
};

/** Declares an option that takes one command. If the option is repeated, the last command counts. */
export function commandOption(
  names: string,
  description: string,
  details?: Details,
): Declaration<Words, Command | undefined> {
  const name = longName(names);
  const onlyTheLast = `only the last ${name} counts. To chain them, write ${name} ${PIPELINE}`;
  const declared = option(names, COMMAND, description, {
    ...details,
    gather: (commands) => commands.at(-1),
    findWarnings: (texts) => [...(texts.length > 1 ? [onlyTheLast] : []), ...shellSyntaxWarnings(texts, name)],
  });
  return refined(declared, (words) => words && parseCommand(words, name));
}

/** Declares an option that may be repeated. Every command that is given is run. */
export function commandsOption(name: string, description: string, details?: Details): Declaration<Commands, Command[]> {
  const isCommandList = (value: unknown): boolean => Array.isArray(value) && value.every(isWordList);
  const type = orNull('an array of words, or of such arrays', (value) => isWordList(value) || isCommandList(value));
  const declared = option<Commands>(name, { ...COMMAND, type }, description, {
    ...details,
    gather: (commands) => commands,
    findWarnings: (texts) => shellSyntaxWarnings(texts, name),
  });
  return refined(declared, (given) => {
    const commands = isWordList(given) ? [given] : (given ?? []);
    return commands.map((words) => parseCommand(words, name));
  });
}

/** Warns of each command that has a shell operator, such as `|`, outside any quotes. */
function shellSyntaxWarnings(texts: string[], name: string): string[] {
  return texts.flatMap((text) => {
    const unquoted = text.replace(/'[^']*'|"(?:\\.|[^"\\])*"|\\./gs, 'x');
    const operator = /\|+|&&|(?<=\s)\d?>+|;(?=\s)/.exec(unquoted)?.[0];
    if (operator === undefined) return [];
    const problem = `no shell reads ${name}, so its program gets the ${operator} as an argument`;
    return `${problem}. If that is meant, put it in quotes. Otherwise write ${name} ${PIPELINE}`;
  });
}

function isWordList(value: unknown): value is Words {
  return Array.isArray(value) && value.every((word) => typeof word === 'string');
}

function splitWords(text: string): string[] | undefined {
  return attempt(() => split(text));
}
