// Node gives a child a socket where it says "pipe", and `>/dev/stdout` cannot open a socket. These are real pipes.
import { closeSync, constants, existsSync, mkdtempSync, openSync, readdirSync, readlinkSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { runInThisContext } from 'node:vm';
import { cannot } from '../common/errors.js';
import { LONGEST_TIMER } from '../common/timers.js';
import { runUtility } from './programs.js';

export interface Pipe {
  read: number;
  write: number;
}

const OWN_FDS = '/proc/self/fd';
const CALLBACK = 'arctee.pipe';

export async function createPipe(): Promise<Pipe> {
  return (process.platform === 'linux' && adoptPipe()) || createFifo().catch(cannot('make a pipe'));
}

/**
 * The portable way. It costs a process and a temporary folder, and a FIFO that is reopened as `/dev/stdin`
 * after its writer has closed it blocks, where a pipe does not.
 */
export async function createFifo(): Promise<Pipe> {
  const folder = mkdtempSync(resolve(tmpdir(), 'arctee-'));
  try {
    if (!(await runUtility('mkfifo', [`${folder}/pipe`]))) throw new Error('mkfifo is missing or failed');
    return openEnds(`${folder}/pipe`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * Node offers no pipe(2), but while a script runs under a `timeout` its watchdog has an event loop, and each loop
 * has a pipe. Opened anew through /proc, that pipe outlives the loop. Anything unexpected gives undefined.
 */
function adoptPipe(): Pipe | undefined {
  const pipes = (): Map<string, string> => new Map(readdirSync(OWN_FDS).flatMap(pipeAt));
  let pipe: Pipe | undefined;
  try {
    const before = pipes();
    Reflect.set(globalThis, Symbol.for(CALLBACK), () => {
      // A second new pipe would be a worker thread's, and there is no telling which is which.
      const [path, other] = [...pipes()].flatMap(([name, at]) => (before.has(name) ? [] : [at]));
      if (path !== undefined && other === undefined) pipe = openEnds(path);
    });
    runInThisContext(`globalThis[Symbol.for('${CALLBACK}')]()`, { timeout: LONGEST_TIMER });
  } catch {
    // There is no /proc.
  }
  Reflect.deleteProperty(globalThis, Symbol.for(CALLBACK));
  return pipe;
}

function pipeAt(fd: string): [name: string, path: string][] {
  const path = `${OWN_FDS}/${fd}`;
  // The listing's own descriptor is closed by now.
  const name = existsSync(path) ? readlinkSync(path) : '';
  return name.startsWith('pipe:') ? [[name, path]] : [];
}

function openEnds(path: string): Pipe {
  // The reading end first and without blocking: a FIFO's two ends each wait for the other.
  const read = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    return { read, write: openSync(path, constants.O_WRONLY) };
  } catch (error) {
    closeSync(read);
    throw error;
  }
}
