// A line's first word may be a verb, or the PATH of an export. This decides which, and catches the mix-ups.
import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { usageError } from '../../common/errors.js';
import { rawPath } from '../../common/raw-bytes.js';
import { closestWord, quote } from '../../common/text.js';
import { splitAssignments } from '../../process/command.js';
import { findProgram, kindOfExecutable } from '../../process/programs.js';
import { findOption, splitOption } from './find-option.js';
import { isOption, type CommandLine } from './spellings.js';

/** Any other verb came later, when `arctee NAME COMMAND` was an export already, and such a line must stay one. */
const VERBS_OF_FIRST_RELEASE = ['cat', 'history', 'verify', 'diff', 'repack', 'prune', 'list', 'extract', 'formats'];

/** The verb that the line is for, if any. `asExport` is the same line, read as an export's. */
export function chooseVerb(argv: string[], asExport: CommandLine, verbNames: string[]): string | undefined {
  const [first = ''] = argv;
  if (!verbNames.includes(first) || argv.includes('--')) return undefined;
  if (VERBS_OF_FIRST_RELEASE.includes(first)) return first;
  const isHelpOnVerb = first === 'help' && verbNames.includes(argv[1] ?? '');
  return isHelpOnVerb || !wouldExport(asExport) ? first : undefined;
}

/** In `arctee verify -- ./dump.sql` the file would be run as a script. On exFAT every file is executable. */
export function refuseDataAsCommand(path: string, command: string[], verbNames: string[]): void {
  // compact takes no file, and a line that names one has always been an export.
  const verb = verbMeantBy(
    path,
    verbNames.filter((name) => name !== 'compact'),
  );
  const [file] = command;
  if (verb === undefined || file === undefined || !isDataFile(file)) return;
  // A name such as `data` is close to a verb's by chance, so more is needed than a script without a #! line.
  if (verb !== path && (extname(file) === '' || findProgram(file) === undefined)) return;
  throw usageError(
    `this line would run the file ${quote(file)} as a command, and export to a file named ${path}`,
    `For the verb, write arctee ${verb} FILE, with no -- and nothing before it. For that export, write ./${path} as PATH.`,
  );
}

/** The verb that this PATH is, or is nearly. */
export function verbMeantBy(path: string, verbNames: string[]): string | undefined {
  return /^[a-z]{3,}$/i.test(path) ? closestWord(path, verbNames) : undefined;
}

function wouldExport({ options, words, command, mistake }: CommandLine): boolean {
  const isKnown = (word: string): boolean => findOption(splitOption(word).name, options) !== undefined;
  if (mistake || !words.filter(isOption).every(isKnown)) return false;
  const {
    env,
    words: [program],
  } = splitAssignments(command);
  if (program === undefined) return words.includes('--stdin');
  return findProgram(program, env.PATH) !== undefined && !isFolder(program);
}

function isDataFile(word: string): boolean {
  const program = findProgram(word);
  if (program === undefined) return existsSync(rawPath(word));
  const isScript = !word.includes('/') || ['.sh', '.bash'].includes(extname(word));
  return !isScript && kindOfExecutable(program) !== 'program';
}

function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
