// All that it takes to start the typed line again from a bare environment.
import { existsSync, realpathSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { dirname, resolve } from 'node:path';
import { attempt } from '../../common/errors.js';
import { inFolder } from '../../common/paths.js';
import { hasRawBytes, rawPath } from '../../common/raw-bytes.js';
import { AGE_ENGINES } from '../../formats/age/age.js';
import { FORMATS } from '../../formats/table.js';
import type { Command } from '../../process/command.js';
import { findInterpreter, findProgram } from '../../process/programs.js';
import { escapeTemplate } from '../../template/absolute.js';
import { splitOption } from '../line/find-option.js';
import { isOption, type CommandLine } from '../line/spellings.js';
import { findCurrentFolder, throughName, type CurrentFolder } from './current-folder.js';
import { isMaintenance, type Scheduled } from './job.js';
import { isScheduleOption } from './options.js';

export interface Launch {
  folder: string;
  /** Whether the job starts even if it cannot enter the folder. */
  isFolderOptional: boolean;
  variables: Record<string, string>;
  /** Only if it is not the usual 022. */
  umask?: string;
  /** Node, arctee, and the line's own words. */
  words: string[];
  dropsStdout: boolean;
}

const SYSTEM_FOLDERS = ['/usr/bin', '/bin'];

export function launchOf(job: Scheduled): Launch {
  const current = findCurrentFolder();
  const isOwnHome = homedir() === attempt(() => userInfo().homedir);
  const umask = process.umask();
  // The alarm must also run when the disk with its folder is missing.
  const isFolderOptional = job.kind === 'status';
  const line = isFolderOptional ? withAbsoluteOperands(job.line, current.named) : job.line;
  return {
    folder: current.named,
    isFolderOptional,
    variables: { ...(!isOwnHome && { HOME: homedir() }), PATH: searchFolders(current).join(':') },
    umask: umask === 0o022 ? undefined : umask.toString(8).padStart(3, '0'),
    words: [nodePath(current), throughName(process.argv[1] ?? '', current), ...wordsOf(line)],
    dropsStdout: isMaintenance(job),
  };
}

/** The same, with only the folders on PATH that hold Node, an engine, or a program that these commands name. */
export function withShortPath(launch: Launch, commands: Command[]): Launch {
  const engines = [
    ...FORMATS.flatMap((format) => format.engines.map(({ name }) => name)),
    ...AGE_ENGINES.map(({ name }) => name),
  ];
  const current = findCurrentFolder();
  const programs = ['node', 'arctee', ...engines, ...commands.flatMap(programsOf)];
  const found = programs.flatMap((name) => findProgram(name) ?? []);
  const needed = new Set([...found.map((path) => absolutePath(dirname(path), current)), ...SYSTEM_FOLDERS]);
  const PATH = searchFolders(current)
    .filter((folder) => needed.has(folder))
    .join(':');
  return { ...launch, variables: { ...launch.variables, PATH } };
}

/** An argument may be a program too, as after `nice` or `sudo`. */
function programsOf({ program, args, env }: Command): string[] {
  const words = [program, ...args].flatMap((word) => word.split(/[\s;|&()]+/));
  const interpreters = words.flatMap((word) => findInterpreter(word, env.PATH)?.name ?? []);
  return [...words, ...interpreters].filter((name) => /^[\w.+-]+$/.test(name));
}

function absolutePath(path: string, current: CurrentFolder): string {
  return path.startsWith('/') ? resolve(path) : throughName(path, current);
}

/** The command may start any program on the current PATH. */
function searchFolders(current: CurrentFolder): string[] {
  const typed = process.env.PATH?.split(':') ?? SYSTEM_FOLDERS;
  const folders = typed
    .map((folder) => absolutePath(folder, current))
    .filter((folder) => !folder.includes(':') && existsSync(rawPath(folder)));
  return [...new Set(folders)];
}

/** The link on PATH outlasts an upgrade, where Homebrew's or snap's real path does not. fnm's ends with the shell. */
function nodePath(current: CurrentFolder): string {
  const found = findProgram('node');
  const isThisNode = found !== undefined && attempt(() => realpathSync(found)) === realpathSync(process.execPath);
  return isThisNode && !found.includes('fnm_multishells') ? absolutePath(found, current) : process.execPath;
}

/** For a verb whose operands are folders, files or templates. arctee would refuse an operand that is not UTF-8. */
function withAbsoluteOperands(line: CommandLine, folder: string): CommandLine {
  if (hasRawBytes(folder)) return line;
  const [verb = '', ...rest] = line.words;
  const words = rest.map((word) => {
    if (isOption(word) || /^~?\//.test(word)) return word;
    const isTemplate = /[{}<]/.test(word) && !existsSync(word);
    return inFolder(isTemplate ? escapeTemplate(folder) : folder, word);
  });
  return { ...line, words: [verb, ...words] };
}

function wordsOf({ words, command }: CommandLine): string[] {
  const own = words
    .filter((word) => !isScheduleOption(word))
    .flatMap((word) => {
      const { name, attached, hasEquals } = splitOption(word);
      // A value with a leading dash could pass for an option.
      return isOption(word) && hasEquals && attached && !attached.startsWith('-') ? [name, attached] : [word];
    });
  return command.length > 0 ? [...own, '--', ...command] : own;
}
