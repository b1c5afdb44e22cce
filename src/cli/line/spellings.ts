// The Python arctee reads its line with argparse, which allows more than clipanion: `-r3`, `--retr 3`, `--level -1`,
// and a command with no `--` before it. This rewrites each option as the one word `NAME` or `NAME=VALUE`. What it does
// not know it passes on, for clipanion to refuse.
import { usageError, type ArcteeError } from '../../common/errors.js';
import { parseEncoding } from '../../formats/names.js';
import type { Flag } from '../../options/declare.js';
import { findProgram } from '../../process/programs.js';
import { findOption, guessOption, splitOption } from './find-option.js';
import { HELP, mainName } from './options.js';
import { findUnquoted } from './unquoted.js';

export interface CommandLine {
  /** The options of the command that the line is for. */
  options: Flag[];
  /** arctee's own words, as clipanion reads them. */
  words: string[];
  /** The export's command. clipanion never sees it, since it takes the word `\x01` for the end of the line. */
  command: string[];
  /** A mistake that `words` no longer shows. */
  mistake?: ArcteeError;
  typo?: Typo;
}

/** A likely cause of the line's failure, which takes the place of the usual hint. */
export interface Typo {
  advice: string;
  /** Whether it is worth saying even if the line works. */
  isWarning: boolean;
  /** It explains a command that does not start, but no usage error. */
  isOnlyAboutCommand?: boolean;
}

export function isOption(word: string): boolean {
  return word.length > 1 && word.startsWith('-') && word !== '--';
}

/** For a line that clipanion has refused: the value of that option, if it has one. */
export function valueIn({ words }: CommandLine, name: string): string | undefined {
  return words.findLast((word) => word.startsWith(`${name}=`))?.slice(name.length + 1);
}

/** Likewise, the export's PATH. */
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

/** Takes the next word off `left`, with its value if it has one. Several switches may share one dash. */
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
  const spelled = known.names.includes(name) ? name : mainName(known);
  if (attached === undefined) return [known.value ? withNextAsValue(spelled, left) : spelled];
  if (known.value || hasEquals) return [`${spelled}=${attached}`];
  left.unshift(`-${attached}`);
  return [spelled, ...takeWord(left, options)];
}

/** As in argparse, a value may begin with a dash if it is a number or has a space. */
function withNextAsValue(name: string, left: string[]): string {
  const [next] = left;
  if (next === undefined || /^-[^\d\s]\S*$/.test(next)) return name;
  left.shift();
  return `${name}=${next}`;
}

/** The Python arctee takes `arctee -- PATH COMMAND`. A forgotten PATH must not pass for that. */
function beginsWithPath([first = '', ...rest]: string[]): boolean {
  const looksLikePath = /[/.{<]/.test(first) && !/^\w+=/.test(first);
  return rest.length > 0 && looksLikePath && findProgram(first) === undefined;
}

/** The Python arctee picks its own options out of a command that has no `--` before it, up to any `--` in it. */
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
    if (!fitsAsOurs(picked, pythonOptions)) {
      return { ...line, words, command: [...command, word], mistake: pickedByMistake(name) };
    }
    words.push(picked);
  }
  return { ...line, words, command: [...command, ...left] };
}

function isShortFor(typed: string, name: string): boolean {
  return typed === name || (typed.length > 2 && name.startsWith(typed));
}

/** `-h` does not fit either: `arctee out df -h` must not exit 0 with nothing written. */
function fitsAsOurs(word: string, options: Flag[]): boolean {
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

/** Its value is likely the command's, so it is not shown. */
function pickedByMistake(name: string): ArcteeError {
  return usageError(
    `${name} was read as one of arctee's own options, and is not valid as one`,
    'If it is meant for the command, put -- before the command.',
    { add: [] },
  );
}
