// Starts a program, normally with execa. But execa enters the current folder again by its path, which can fail. In that
// case this file uses `node:child_process`.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { execa, type Options } from 'execa';
import { BRIEF_LIMIT, withinLimit } from '../common/stall.js';

export interface SpawnOptions {
  stdio: (number | 'inherit' | 'ignore' | 'pipe')[];
  /** The complete environment. */
  env: NodeJS.ProcessEnv;
  /** Whether the program gets a session of its own. */
  detached: boolean;
}

/** How a process has ended. execa's own errors are never passed on: they contain the arguments, which may be secret. */
export interface ExitStatus {
  status?: number;
  signal?: string;
  /** Set if the program never ran. */
  startError?: unknown;
}

export interface Spawned {
  /** Undefined if the program could not be started. */
  process?: ChildProcess;
  /** Never rejects. */
  ended: Promise<ExitStatus>;
}

export type Spawn = (words: readonly string[], options: SpawnOptions) => Spawned;

/** The options for every call of execa. */
export const EXECA_OPTIONS = {
  reject: false,
  extendEnv: false,
  // execa's cleanup would install signal handlers, and would stop only the direct child.
  cleanup: false,
  // Otherwise NODE_DEBUG=execa would make execa print the arguments.
  verbose: 'none',
} as const;

/** Checks the current folder, and returns a function that starts a program without having to wait for anything. */
export async function prepareSpawn(): Promise<Spawn> {
  return (await canEnterCurrentFolder()) ? spawnByExeca : spawnInPlace;
}

/**
 * Whether the current folder can be entered by its path. It may have been deleted or renamed, be forbidden to us after
 * `sudo -u`, or be on a mount that has stalled.
 */
export function canEnterCurrentFolder(): Promise<boolean> {
  return withinLimit(isCurrentFolderAtItsPath(), BRIEF_LIMIT).catch(() => false);
}

async function isCurrentFolderAtItsPath(): Promise<boolean> {
  const path = process.cwd();
  await access(path, constants.X_OK);
  const named = await stat(path, { bigint: true });
  const actual = await stat('.', { bigint: true });
  return named.dev === actual.dev && named.ino === actual.ino;
}

function spawnByExeca([program = '', ...args]: readonly string[], options: SpawnOptions): Spawned {
  const stdio = options.stdio as unknown as Options['stdio'];
  try {
    const subprocess = execa(program, args, { ...EXECA_OPTIONS, ...options, stdio, buffer: false });
    const hasStarted = subprocess.pid !== undefined;
    const ended = subprocess.then(
      ({ exitCode, signal, cause }): ExitStatus => (hasStarted ? { status: exitCode, signal } : { startError: cause }),
      (startError: unknown): ExitStatus => ({ startError }),
    );
    return { process: hasStarted ? subprocess : undefined, ended };
  } catch (startError) {
    return { ended: Promise.resolve({ startError }) };
  }
}

/** Starts a program that inherits our current folder, so the folder's path does not matter. */
function spawnInPlace([program = '', ...args]: readonly string[], options: SpawnOptions): Spawned {
  // Node throws some failures to start, and emits the others.
  try {
    const child = spawn(program, args, options);
    const ended = once(child, 'close').then(
      (): ExitStatus => ({ status: child.exitCode ?? undefined, signal: child.signalCode ?? undefined }),
      (startError: unknown): ExitStatus => ({ startError }),
    );
    return { process: child.pid === undefined ? undefined : child, ended };
  } catch (startError) {
    return { ended: Promise.resolve({ startError }) };
  }
}
