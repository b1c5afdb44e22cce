// The first argument may be a verb or the PATH of an export. This file decides which, and detects mix-ups of the two.
import { existsSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { usageError } from '../../common/errors.js';
import { rawPath } from '../../common/raw-bytes.js';
import { closestWord, quote } from '../../common/text.js';
import { splitAssignments } from '../../process/command.js';
import { findProgram, kindOfExecutable } from '../../process/programs.js';
import { findOption, splitOption } from './find-option.js';
import { isOption, type CommandLine } from './command-line.js';

/**
 * The other verbs were added after the first release, in which `arctee NAME COMMAND` was an export to the file NAME.
 * Such a command line must remain an export.
 */
const VERBS_OF_FIRST_RELEASE = ['cat', 'history', 'verify', 'diff', 'repack', 'prune', 'list', 'extract', 'formats'];

/** Returns the verb, or undefined for an export. `asExport` is the same command line, read as an export. */
export function chooseVerb(argv: string[], asExport: CommandLine, verbNames: string[]): string | undefined {
  const [first = ''] = argv;
  if (!verbNames.includes(first) || argv.includes('--')) return undefined;
  if (VERBS_OF_FIRST_RELEASE.includes(first)) return first;
  const isHelpOnVerb = first === 'help' && verbNames.includes(argv[1] ?? '');
  return isHelpOnVerb || !wouldExport(asExport) ? first : undefined;
}

/**
 * Throws for a line such as `arctee verify -- ./dump.sql`, which would run the data file as a script. File permissions
 * do not prevent that, since every file is executable on exFAT.
 */
export function refuseDataAsCommand(path: string, command: string[], verbNames: string[]): void {
  // compact takes no file, so a command line with `compact` and a file is an export, and must remain one.
  const verb = verbMeantBy(
    path,
    verbNames.filter((name) => name !== 'compact'),
  );
  const [file] = command;
  if (verb === undefined || file === undefined || !isDataFile(file)) return;
  // A PATH such as `data` resembles a verb by chance. So for an inexact match, a missing #! line is not enough
  // evidence: the file must also have an extension and be executable.
  if (verb !== path && (extname(file) === '' || findProgram(file) === undefined)) return;
  throw usageError(
    `this line would run the file ${quote(file)} as a command, and export to a file named ${path}`,
    `For the verb, write arctee ${verb} FILE, with no -- and nothing before it. For that export, write ./${path} as PATH.`,
  );
}

/** Returns the verb that this PATH equals or resembles, if any. */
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
