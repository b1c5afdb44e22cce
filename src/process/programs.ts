import { accessSync, closeSync, constants, openSync, readSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { inFolder } from '../common/paths.js';
import { prepareSpawn } from './spawn.js';

const SYSTEM_PATH = '/usr/bin:/bin';
const CAT_SCRIPT = `
  const path = process.argv[1];
  const input = path === undefined ? fs.createReadStream('', { fd: 0 }) : fs.createReadStream(path);
  input.pipe(fs.createWriteStream('', { fd: 1 }));`;
const PROGRAM_START = /^(#!|\x7fELF|[\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe)/;

/** Returns the path at which `execvp` would find an executable of that name. */
export function findProgram(name: string, path?: string): string | undefined {
  return candidatesFor(name, path).find(isExecutable);
}

/** Returns the paths that `execvp` would try. */
export function candidatesFor(name: string, path = process.env.PATH ?? SYSTEM_PATH): string[] {
  const folders = path.split(':').map((folder) => (folder === '' || folder === '.' ? './' : folder));
  return name.includes('/') ? [name] : folders.map((folder) => inFolder(folder, name));
}

/** Finds a standard utility, even if PATH is as short as in a crontab. */
export function findUtility(name: string): string {
  return findProgram(name) ?? findProgram(name, SYSTEM_PATH) ?? name;
}

/** Runs a standard utility and returns whether it succeeded. It runs detached, so that Ctrl-C cannot interrupt it. */
export async function runUtility(name: string, args: string[]): Promise<boolean> {
  const spawn = await prepareSpawn();
  const { ended } = spawn([findUtility(name), ...args], {
    stdio: ['ignore', 'ignore', 'ignore'],
    env: {},
    detached: true,
  });
  const { status } = await ended;
  return status === 0;
}

/**
 * Returns a command that prints the file at `path`, or its stdin if there is no path. It uses Node if `cat` is missing,
 * as in a container image that has only Node.
 */
export function catCommand(path?: string): string[] {
  const files = path === undefined ? [] : [resolve(path)];
  const cat = findProgram('cat', SYSTEM_PATH) ?? findProgram('cat');
  return cat === undefined ? [process.execPath, '-e', CAT_SCRIPT, ...files] : [cat, ...files];
}

/** Classifies an executable file. The kernel can run a `program` directly: a script with a #! line, ELF or Mach-O. */
export function kindOfExecutable(path: string): 'program' | 'text' | 'binary' {
  const head = readHead(path);
  // A file that may be run but not read can only be a program.
  if (head === undefined || PROGRAM_START.test(head)) return 'program';
  return head.includes('\0') ? 'binary' : 'text';
}

/** Returns the interpreter on a script's #! line, even after `env`. Returns undefined if there is no #! line. */
export function findInterpreter(program: string, path?: string): { name: string; isMissing: boolean } | undefined {
  const script = findProgram(program, path);
  const head = script === undefined ? undefined : readHead(script);
  const [, first, second] = /^#![ \t]*([^ \t\n]+)[ \t]*([^ \t\n]*).*\r?\n/.exec(head ?? '') ?? [];
  if (first === undefined) return undefined;
  const isByEnv = first.endsWith('/env') && /^[^-=][^=]*$/.test(second ?? '');
  const name = Buffer.from(isByEnv ? (second as string) : first, 'latin1').toString();
  return { name, isMissing: findProgram(name, path) === undefined };
}

function readHead(path: string): string | undefined {
  try {
    const fd = openSync(path, 'r');
    const head = Buffer.alloc(128);
    const length = readSync(fd, head);
    closeSync(fd);
    return head.toString('latin1', 0, length);
  } catch {
    return undefined;
  }
}

function isExecutable(path: string): boolean {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
