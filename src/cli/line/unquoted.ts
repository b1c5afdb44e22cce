// In `arctee out --on-failure bash ./x.sh -- dump`, the hook is `bash` and the export's command is `./x.sh -- dump`.
// That reading must stay for lines like the Python arctee's `arctee out --ccmd gzip git log -- file`.
import { existsSync } from 'node:fs';
import { usageError, type ArcteeError } from '../../common/errors.js';
import { rawPath } from '../../common/raw-bytes.js';
import type { Flag } from '../../options/declare.js';
import { showCommand, splitAssignments } from '../../process/command.js';
import { findProgram } from '../../process/programs.js';
import { findOption, splitOption } from './find-option.js';

export interface Unquoted {
  /** The option's word, which holds only the start of its command and so must never be run. */
  word: string;
  mistake: ArcteeError;
}

/** `typed` is the options so far, each as one word, and `rest` begins with a word that is none. */
export function findUnquoted(typed: string[], rest: string[], options: Flag[]): Unquoted | undefined {
  const word = typed.findLast((one) => splitOption(one).hasEquals);
  const dashes = rest.indexOf('--');
  if (word === undefined || dashes === -1) return undefined;
  const { name, attached = '' } = splitOption(word);
  const flag = findOption(name, options);
  if (flag?.value?.complete !== 'command' || /\s/.test(attached)) return undefined;
  const [next] = splitAssignments(rest.slice(dashes + 1)).words;
  if (next === undefined || isOperand(next)) return undefined;
  // A line of the Python arctee is refused only if all speaks against it.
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
