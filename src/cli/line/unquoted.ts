// Detects an option whose command was typed without quotes. In `arctee out --on-failure bash ./x.sh -- dump`, the hook
// would be `bash` and the export's command would be `./x.sh -- dump`. Not every such line is a mistake: the Python
// arctee's `arctee out --ccmd gzip git log -- file` must keep working.
import { existsSync } from 'node:fs';
import { usageError, type ArcteeError } from '../../common/errors.js';
import { rawPath } from '../../common/raw-bytes.js';
import type { Flag } from '../../options/declare.js';
import { showCommand, splitAssignments } from '../../process/command.js';
import { findProgram } from '../../process/programs.js';
import { findOption, splitOption } from './find-option.js';

export interface Unquoted {
  /** The option as `NAME=VALUE`. The value is only the start of the intended command, so it must never be run. */
  word: string;
  mistake: ArcteeError;
}

/**
 * Returns the mistake if the last option with a value seems to have an unquoted command. `typed` has the options read
 * so far, each as one word. `rest` has the remaining words, and the first of them is not an option.
 */
export function findUnquoted(typed: string[], rest: string[], options: Flag[]): Unquoted | undefined {
  const word = typed.findLast((one) => splitOption(one).hasEquals);
  const dashes = rest.indexOf('--');
  if (word === undefined || dashes === -1) return undefined;
  const { name, attached = '' } = splitOption(word);
  const flag = findOption(name, options);
  if (flag?.value?.complete !== 'command' || /\s/.test(attached)) return undefined;
  const [next] = splitAssignments(rest.slice(dashes + 1)).words;
  if (next === undefined || isOperand(next)) return undefined;
  // With an option of the Python arctee, the line is refused only if the word after -- really is a program.
  if (flag.python && findProgram(next) === undefined) return undefined;
  const [program = '...'] = showCommand([attached]);
  const quoted = `${name} '${program === '...' ? '' : `${program} `}...'`;
  const hint = `Put the option's command in quotes: ${quoted} -- COMMAND. If that command really is one word, put -- before the export's command.`;
  return { word, mistake: usageError(`${name} takes one word, and more follow it`, hint) };
}

/** Whether the word is a file or folder for some program to work on, rather than a program. */
function isOperand(word: string): boolean {
  const isScript = word.includes('/') && findProgram(word) !== undefined;
  return existsSync(rawPath(word)) && !isScript;
}
