// Starts a program. execa does that, except where it cannot: it enters the current folder anew, by its path.
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { execa, type Options } from 'execa';
import { BRIEF_LIMIT, withinLimit } from '../common/stall.js';

export interface SpawnOptions {
  stdio: (number | 'inherit' | 'ignore' | 'pipe')[];
  /** The whole environment. */
  env: NodeJS.ProcessEnv;
  /** Whether it leads a session of its own. */
  detached: boolean;
}

/** How a process has ended. execa's own errors repeat the arguments, which may be secret, and are never passed on. */
export interface ExitStatus {
  status?: number;
  signal?: string;
  /** Set if the program never ran. */
  startError?: unknown;
}

export interface Spawned {
  /** Undefined if it could not be started. */
  process?: ChildProcess;
  /** Never rejects. */
  ended: Promise<ExitStatus>;
}

export type Spawn = (words: readonly string[], options: SpawnOptions) => Spawned;

/** For every use of execa. */
export const EXECA_OPTIONS = {
  reject: false,
  extendEnv: false,
  // It would install signal handlers, and reach only the direct child.
  cleanup: false,
  // Under NODE_DEBUG=execa it would print the arguments.
  verbose: 'none',
} as const;

/** Asks the current folder first, so that the start itself need not wait for anything. */
export async function prepareSpawn(): Promise<Spawn> {
  return (await canEnterCurrentFolder()) ? spawnByExeca : spawnInPlace;
}

/** The folder may be deleted, renamed, closed to us after `sudo -u`, or on a mount that has stalled. */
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

/** The program inherits the current folder, whatever has become of that. */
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
