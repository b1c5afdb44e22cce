import { existsSync } from 'node:fs';
import { ArcteeError, errorCode, systemError, usageError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { namedDescriptors } from './descriptors.js';
import { candidatesFor, findProgram, kindOfExecutable } from './programs.js';

/** A user's command, read as a shell would read its words. */
export interface Command {
  /** The only part of the command that messages may show. The rest may contain secrets. */
  name: string;
  program: string;
  args: string[];
  /** The words to start: the program and its arguments, with `sh` in front for a script that has no #! line. */
  words: string[];
  env: Record<string, string>;
  /** The inherited descriptors that the command's words name, such as /dev/fd/3. */
  descriptors: number[];
}

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

/** Splits a command into its variables, program and arguments. `role` names the command in errors. */
export function parseCommand(given: readonly string[], role: string): Command {
  if (given.some((word) => word.includes('\0'))) throw usageError(`${role} has a word with a NUL character`);
  const { env, words } = splitAssignments(given);
  const [program = '', ...args] = words;
  if (program === '') {
    throw usageError(
      `${role} names no program`,
      'If its name comes from a shell variable, check that the variable is set.',
    );
  }
  return resolveCommand({ program, args, env, descriptors: namedDescriptors(given) });
}

export function hasPlaceholder({ program, args, env }: Command, placeholder: string): boolean {
  return [program, ...args, ...Object.values(env)].some((word) => word.includes(placeholder));
}

/** Returns the command with the placeholder replaced in each of its words. */
export function fillIn(command: Command, placeholder: string, value: string): Command {
  const fill = (word: string): string => word.split(placeholder).join(value);
  const env = Object.fromEntries(Object.entries(command.env).map(([name, text]) => [name, fill(text)]));
  return resolveCommand({ ...command, program: fill(command.program), args: command.args.map(fill), env });
}

function resolveCommand(command: Omit<Command, 'name' | 'words'>): Command {
  const { program, args, env } = command;
  // glibc runs a script without a #! line under sh by itself. musl and macOS do not.
  const path = findProgram(program, env.PATH);
  const needsShell = path !== undefined && kindOfExecutable(path) === 'text';
  return {
    ...command,
    name: showCommand([program], env.PATH).join(' '),
    words: needsShell ? ['/bin/sh', '--', path, ...args] : [program, ...args],
  };
}

/** Takes the leading `NAME=value` words off a command. */
export function splitAssignments(given: readonly string[]): { env: Record<string, string>; words: string[] } {
  const env: Record<string, string> = {};
  for (const [index, word] of given.entries()) {
    const [, name, value = ''] = ASSIGNMENT.exec(word) ?? [];
    if (name === undefined) return { env, words: given.slice(index) };
    env[name] = value;
  }
  return { env, words: [] };
}

/**
 * Formats a command for display: the program, and `...` in place of everything else, since variables and arguments may
 * be secret. Every message that names a command must get the name from here.
 */
export function showCommand(given: readonly string[], searchPath?: string): string[] {
  const [program] = splitAssignments(given).words;
  if (program === undefined) return given.length > 0 ? ['...'] : [];
  // Two common mistakes put secrets in the program's place: a command line quoted as one word, and a URL that follows
  // an unset variable. So a program that does not exist is shown only up to the first space, `=` or `://`.
  const name = exists(program, searchPath) ? program : program.trimStart().replace(/([\s=]|:\/\/).*/s, '');
  return name === program && given.length === 1 ? [name] : [name, '...'];
}

export function canStart({ program, env }: Command): boolean {
  return findProgram(program, env.PATH) !== undefined;
}

/** Returns the error that explains why a command did not start, or would not start. */
export function startError(command: Command, cause?: unknown): ArcteeError {
  const { program, env } = command;
  const name = quote(command.name);
  const code = errorCode(cause) ?? 'ENOENT';
  if (['EAGAIN', 'ENOMEM', 'EMFILE', 'ENFILE'].includes(code)) return systemError(`start ${name}`, cause);
  if (canStart(command)) {
    if (code !== 'ENOENT') return new ArcteeError('not-executable', systemError(`run ${name}`, cause).message);
    return new ArcteeError('not-found', `the interpreter of ${name} was not found`, {
      hint: 'Check its #! line, and that the file does not have Windows line endings.',
    });
  }
  if (exists(program, env.PATH)) {
    return new ArcteeError('not-executable', `${name} is not executable`, {
      hint: 'Make it executable with chmod +x, or put its interpreter before it.',
    });
  }
  return new ArcteeError('not-found', `command not found: ${name}`, { hint: hintForMissing(program) });
}

function hintForMissing(program: string): string {
  if (/\s/.test(program)) return "No shell reads the command: give each word on its own, or use sh -c '...'.";
  if (program.includes('/')) return 'Check the path.';
  return 'Give its full path, or set PATH: cron and systemd set a short one.';
}

function exists(program: string, searchPath?: string): boolean {
  return candidatesFor(program, searchPath).some((path) => existsSync(rawPath(path)));
}
