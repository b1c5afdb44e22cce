// This folder reads the command line and explains mistakes in it. This file splits the arguments into a `CommandLine`,
// verb-or-path.ts decides whether the first word is a verb, and options.ts declares the options to clipanion.
// refusal.ts, typos.ts and unquoted.ts diagnose mistakes, and messages.ts prints the errors.
//
// The Python arctee uses argparse, which accepts more than clipanion does: `-r3`, `--retr 3`, `--level -1`, and a
// command with no `--` before it. So this file rewrites each option as one word, `NAME` or `NAME=VALUE`. It passes
// unknown options on, for clipanion to refuse.
import { usageError, type ArcteeError } from '../../common/errors.js';
import { parseEncoding } from '../../formats/names.js';
import type { Flag } from '../../options/declare.js';
import { findProgram } from '../../process/programs.js';
import { findOption, guessOption, splitOption } from './find-option.js';
import { HELP, mainName } from './options.js';
import { findUnquoted } from './unquoted.js';

export interface CommandLine {
  /** All the options that the chosen verb, or the export, accepts. */
  options: Flag[];
  /** arctee's own arguments, rewritten for clipanion. */
  words: string[];
  /** The export's command. clipanion never sees it, because clipanion would treat a word `\x01` as the end of input. */
  command: string[];
  /** A usage error that was found during the rewriting, and that cannot be detected from `words`. */
  mistake?: ArcteeError;
  typo?: Typo;
}

/** A likely reason why a command line fails. Its advice replaces the error's own hint. */
export interface Typo {
  advice: string;
  /** Whether to print the advice as a warning even if the command line works. */
  isWarning: boolean;
  /** Whether the typo can explain only why the export's command did not start, and never a usage error. */
  isOnlyAboutCommand?: boolean;
}

export function isOption(word: string): boolean {
  return word.length > 1 && word.startsWith('-') && word !== '--';
}

/** Returns the last value given for an option. This works even for a command line that clipanion has refused. */
export function valueIn({ words }: CommandLine, name: string): string | undefined {
  return words.findLast((word) => word.startsWith(`${name}=`))?.slice(name.length + 1);
}

/** Returns the export's PATH. This works even for a command line that clipanion has refused. */
export function pathIn({ words }: CommandLine): string | undefined {
  return words.includes('--') ? words.at(-1) : words.find((word) => !isOption(word));
}

export function readVerbLine(argv: string[], options: Flag[]): CommandLine {
  const left = [...argv];
  const words: string[] = [];
  while (left.length > 0) words.push(...takeWord(left, options));
  return { options, words, command: [] };
}

export function readExportLine(argv: string[], options: Flag[]): CommandLine {
  const left = [...argv];
  const words: string[] = [];
  const hasPath = (): boolean => !words.every(isOption);
  while (left[0] !== undefined && left[0] !== '--') {
    if (hasPath() && !isOption(left[0])) {
      const unquoted = findUnquoted(words.filter(isOption), left, options);
      if (!unquoted) return takeBareCommand(left, { options, words, command: [] });
      return { options, words: words.filter((word) => word !== unquoted.word), command: [], mistake: unquoted.mistake };
    }
    words.push(...takeWord(left, options));
  }
  const command = left.slice(1);
  if (hasPath() || !beginsWithPath(command)) return { options, words, command };
  const [path = '', ...rest] = command;
  return { options, words: [...words, '--', path], command: rest[0] === '--' ? rest.slice(1) : rest };
}

/**
 * Removes the next word from `left`, with its value if it has one, and returns the rewritten words. There are several
 * if short options share one dash, as in `-qr2`.
 */
function takeWord(left: string[], options: Flag[]): string[] {
  const word = left.shift() ?? '';
  if (!isOption(word)) return [word];
  const { name, attached, hasEquals } = splitOption(word);
  const known = findOption(name, options);
  if (!known) {
    // A misspelled option takes its value too, so that the rest of the line can still be read.
    const meant = word.includes('=') ? undefined : guessOption(word, left[0], options);
    return [meant?.value ? withNextAsValue(word, left) : word];
  }
  const optionName = known.names.includes(name) ? name : mainName(known);
  if (attached === undefined) return [known.value ? withNextAsValue(optionName, left) : optionName];
  if (known.value || hasEquals) return [`${optionName}=${attached}`];
  left.unshift(`-${attached}`);
  return [optionName, ...takeWord(left, options)];
}

/**
 * Joins the next word to `name` as its value. As in argparse, a word that begins with a dash is a value only if it is a
 * number or contains a space.
 */
function withNextAsValue(name: string, left: string[]): string {
  const [next] = left;
  if (next === undefined || /^-[^\d\s]\S*$/.test(next)) return name;
  left.shift();
  return `${name}=${next}`;
}

/**
 * Whether the words after `--` begin with PATH, since the Python arctee accepts `arctee -- PATH COMMAND`. If the user
 * has forgotten PATH, the command's program must not be mistaken for it.
 */
function beginsWithPath([first = '', ...rest]: string[]): boolean {
  const looksLikePath = /[/.{<]/.test(first) && !/^\w+=/.test(first);
  return rest.length > 0 && looksLikePath && findProgram(first) === undefined;
}

/**
 * Reads a command that has no `--` before it. The Python arctee takes its own options out of such a command, up to the
 * first `--`, so this function does the same.
 */
function takeBareCommand(left: string[], line: CommandLine): CommandLine {
  const pythonOptions = line.options.filter(({ python }) => python);
  const words = [...line.words];
  const command: string[] = [];
  while (left[0] !== undefined && left[0] !== '--') {
    const word = left[0];
    const { name } = splitOption(word);
    const isOurs = isOption(word) && pythonOptions.some(({ names }) => names.some((own) => isShortFor(name, own)));
    if (!isOurs) {
      command.push(...left.splice(0, 1));
      continue;
    }
    const [picked = ''] = takeWord(left, pythonOptions);
    if (!isValidOwnOption(picked, pythonOptions)) {
      return { ...line, words, command: [...command, word], mistake: pickedByMistake(name) };
    }
    words.push(picked);
  }
  return { ...line, words, command: [...command, ...left] };
}

function isShortFor(typed: string, name: string): boolean {
  return typed === name || (typed.length > 2 && name.startsWith(typed));
}

/**
 * Whether a word from the command is a valid use of one of arctee's options. `-h` never is, because `arctee out df -h`
 * must not print the help and exit 0 with nothing written.
 */
function isValidOwnOption(word: string, options: Flag[]): boolean {
  const { name, attached } = splitOption(word);
  const info = findOption(name, options);
  if (!info || info === HELP || attached === undefined) return false;
  try {
    if (mainName(info) === '--compression') parseEncoding(attached);
    return info.value?.parse(attached) !== undefined;
  } catch {
    return false;
  }
}

/** The message leaves out the option's value, which probably belongs to the command and may be secret. */
function pickedByMistake(name: string): ArcteeError {
  return usageError(
    `${name} was read as one of arctee's own options, and is not valid as one`,
    'If it is meant for the command, put -- before the command.',
    { add: [] },
  );
}
