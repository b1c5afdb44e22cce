// All that it takes to start the typed line again from a bare environment.
import { existsSync, realpathSync } from 'node:fs';
import { homedir, userInfo } from 'node:os';
import { dirname, resolve } from 'node:path';
import { attempt, usageError } from '../../common/errors.js';
import { AGE_ENGINES } from '../../formats/age/age.js';
import { FORMATS } from '../../formats/table.js';
import { findProgram } from '../../process/programs.js';
import { splitOption } from '../line/find-option.js';
import { isOption, type CommandLine } from '../line/spellings.js';
import { isScheduleOption } from './options.js';

export interface Launch {
  folder: string;
  variables: Record<string, string>;
  /** Only if it is not the usual 022. */
  umask?: string;
  /** Node, arctee, and the line's own words. */
  words: string[];
}

const SYSTEM_FOLDERS = ['/usr/bin', '/bin'];

export function launchOf(line: CommandLine): Launch {
  const folder = attempt(() => process.cwd());
  if (folder === undefined) throw usageError('the present folder has been deleted', 'Change to one that will stay.');
  const isOwnHome = homedir() === attempt(() => userInfo().homedir);
  const umask = process.umask();
  return {
    folder,
    variables: { ...(!isOwnHome && { HOME: homedir() }), PATH: searchFolders().join(':') },
    umask: umask === 0o022 ? undefined : umask.toString(8).padStart(3, '0'),
    words: [nodePath(), resolve(process.argv[1] ?? ''), ...wordsOf(line)],
  };
}

/** The same, with only the folders on PATH that hold Node, an engine, or one of these programs. */
export function withShortPath(launch: Launch, programs: string[]): Launch {
  const engines = [
    ...FORMATS.flatMap((format) => format.engines.map(({ name }) => name)),
    ...AGE_ENGINES.map(({ name }) => name),
  ];
  const found = ['node', 'arctee', ...engines, ...programs].flatMap((name) => findProgram(name) ?? []);
  const needed = new Set([...found.map((path) => resolve(dirname(path))), ...SYSTEM_FOLDERS]);
  const PATH = searchFolders()
    .filter((folder) => needed.has(folder))
    .join(':');
  return { ...launch, variables: { ...launch.variables, PATH } };
}

/** The command may start any program on the present PATH. */
function searchFolders(): string[] {
  const typed = process.env.PATH?.split(':') ?? SYSTEM_FOLDERS;
  const folders = typed
    .map((folder) => resolve(folder))
    .filter((folder) => !folder.includes(':') && existsSync(folder));
  return [...new Set(folders)];
}

/** The link on PATH outlasts an upgrade, where Homebrew's or snap's real path does not. fnm's ends with the shell. */
function nodePath(): string {
  const found = findProgram('node');
  const isThisNode = found !== undefined && attempt(() => realpathSync(found)) === realpathSync(process.execPath);
  return isThisNode && !found.includes('fnm_multishells') ? resolve(found) : process.execPath;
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
