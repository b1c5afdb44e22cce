import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { ArcteeError, errorCode, systemError, usageError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { namedDescriptors } from './descriptors.js';
import { candidatesFor, findProgram } from './programs.js';

/** A user's command, read as a shell would read its words. */
export interface Command {
  /** The only part that messages may show: the rest may hold tokens. */
  program: string;
  words: string[];
  env: Record<string, string>;
  /** The inherited descriptors that its words name. */
  descriptors: number[];
}

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;

/** `role` names the command in errors. */
export function parseCommand(given: readonly string[], role: string): Command {
  if (!Array.isArray(given) || given.some((word) => typeof word !== 'string' || word.includes('\0'))) {
    throw usageError(`${role} must be a list of words without NUL characters`);
  }
  const words = [...(given as string[])];
  const env: Record<string, string> = {};
  for (let match; (match = ASSIGNMENT.exec(words[0] ?? '')); words.shift()) env[match[1] as string] = match[2] ?? '';
  const [program = ''] = words;
  if (program === '')
    throw usageError(`${role} names no program`, 'If a variable should give its name, that is empty.');
  // glibc runs a script without a #! line under sh by itself. musl and macOS do not.
  const path = findProgram(program, env.PATH);
  const viaShell = path !== undefined && isBareScript(path);
  const descriptors = namedDescriptors(given as string[]);
  return { program, env, descriptors, words: viaShell ? ['/bin/sh', '--', path, ...words.slice(1)] : words };
}

export function canStart({ program, env }: Command): boolean {
  return findProgram(program, env.PATH) !== undefined;
}

/** Why a command did not start, or would not. */
export function startError(command: Command, cause?: unknown): ArcteeError {
  const { program, env } = command;
  const code = errorCode(cause) ?? 'ENOENT';
  if (['EAGAIN', 'ENOMEM', 'EMFILE', 'ENFILE'].includes(code)) return systemError(`start ${quote(program)}`, cause);
  if (canStart(command)) {
    if (code !== 'ENOENT')
      return new ArcteeError('not-executable', systemError(`run ${quote(program)}`, cause).message);
    return new ArcteeError('not-found', `the interpreter of ${quote(program)} was not found`, {
      hint: 'Check its #! line, and that the file does not have Windows line endings.',
    });
  }
  if (candidatesFor(program, env.PATH).some((path) => existsSync(rawPath(path)))) {
    return new ArcteeError('not-executable', `${quote(program)} is not executable`, {
      hint: 'Give it the right with chmod +x, or put its interpreter before it.',
    });
  }
  // A whole command line in one word is a common slip, and what follows the name may be secret.
  const [name = '', ...rest] = program.split(/\s+/);
  if (rest.length > 0) {
    return new ArcteeError('not-found', `command not found: ${quote(`${name} ...`)}`, {
      hint: "No shell reads the command: give each word on its own, or use sh -c '...'.",
    });
  }
  return new ArcteeError('not-found', `command not found: ${quote(program)}`, {
    hint: program.includes('/')
      ? 'Check the path.'
      : 'Give its full path, or set PATH: cron and systemd set a short one.',
  });
}

function isBareScript(path: string): boolean {
  try {
    const fd = openSync(path, 'r');
    const head = Buffer.alloc(128);
    const text = head.toString('latin1', 0, readSync(fd, head));
    closeSync(fd);
    return !text.startsWith('#!') && !text.includes('\0');
  } catch {
    return false;
  }
}
