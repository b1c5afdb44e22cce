// Collects everything that is needed to run the typed command line in the minimal environment of cron or systemd.
import { existsSync, realpathSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { dirname } from 'node:path';
import { attempt } from '../../common/errors.js';
import { inFolder } from '../../common/paths.js';
import { hasRawBytes, rawPath } from '../../common/raw-bytes.js';
import { AGE_ENGINES } from '../../formats/age/age.js';
import { FORMATS } from '../../formats/table.js';
import type { Command } from '../../process/command.js';
import { findInterpreter, findProgram } from '../../process/programs.js';
import { escapeTemplate } from '../../template/absolute.js';
import { splitOption } from '../line/find-option.js';
import { isOption, type CommandLine } from '../line/command-line.js';
import { absolutePath, findCurrentFolder, resolveKeepingSymlinks, type CurrentFolder } from './current-folder.js';
import { isMaintenance, type ScheduledJob } from './job.js';
import { isScheduleOption } from './options.js';

export interface Launch {
  folder: string;
  /** Whether the job starts even if it cannot enter the folder. */
  isFolderOptional: boolean;
  variables: Record<string, string>;
  /** Set only if the umask is not the default, 022. */
  umask?: string;
  /** The path of Node, the path of arctee, and then the arguments. */
  words: string[];
  dropsStdout: boolean;
}

const SYSTEM_FOLDERS = ['/usr/bin', '/bin'];

export function launchOf(job: ScheduledJob): Launch {
  const current = findCurrentFolder();
  const isOwnHome = homedir() === attempt(() => userInfo().homedir);
  const umask = process.umask();
  // A scheduled `status` must run even when the disk with its working folder is missing.
  const isFolderOptional = job.kind === 'status';
  const line = isFolderOptional ? withAbsoluteOperands(job.line, current.named) : job.line;
  return {
    folder: current.named,
    isFolderOptional,
    variables: { ...(!isOwnHome && { HOME: homedir() }), PATH: searchFolders(current).join(':') },
    umask: umask === 0o022 ? undefined : umask.toString(8).padStart(3, '0'),
    words: [nodePath(current), resolveKeepingSymlinks(process.argv[1] ?? '', current), ...wordsOf(line)],
    dropsStdout: isMaintenance(job),
  };
}

/**
 * Returns the launch with a shorter PATH. It keeps only the system's folders and the folders that contain Node, arctee,
 * an engine, or a program that the commands name.
 */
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

/** Returns the words of a command that may name programs. Arguments count too, as after `nice` or `sudo`. */
function programsOf({ program, args, env }: Command): string[] {
  const words = [program, ...args].flatMap((word) => word.split(/[\s;|&()]+/));
  const interpreters = words.flatMap((word) => findInterpreter(word, env.PATH)?.name ?? []);
  return [...words, ...interpreters].filter((name) => /^[\w.+-]+$/.test(name));
}

/** Returns every existing folder on the current PATH, since the command may start a program from any of them. */
function searchFolders(current: CurrentFolder): string[] {
  const typed = process.env.PATH?.split(':') ?? SYSTEM_FOLDERS;
  const folders = typed
    .map((folder) => absolutePath(folder, current))
    .filter((folder) => !folder.includes(':') && existsSync(rawPath(folder)));
  return [...new Set(folders)];
}

/**
 * Returns a path to Node that will keep working. The symlink on PATH is preferred, because with Homebrew or snap the
 * real path changes at each upgrade. fnm is the exception: its symlink lasts only as long as the shell.
 */
function nodePath(current: CurrentFolder): string {
  const found = findProgram('node');
  const isThisNode = found !== undefined && attempt(() => realpathSync(found)) === realpathSync(process.execPath);
  return isThisNode && !found.includes('fnm_multishells') ? absolutePath(found, current) : process.execPath;
}

/**
 * Makes a verb's operands (folders, files or templates) absolute. They stay relative if the folder's name is not UTF-8,
 * because arctee would refuse such an operand.
 */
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
      // A value with a leading dash stays attached, or it could be mistaken for an option.
      return isOption(word) && hasEquals && attached && !attached.startsWith('-') ? [name, attached] : [word];
    });
  return command.length > 0 ? [...own, '--', ...command] : own;
}
