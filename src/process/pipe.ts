// Node gives a child a socket where it says "pipe", and `>/dev/stdout` cannot open a socket. These are real pipes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import type { Duplex } from 'node:stream';
import { cannot, ignore } from '../common/errors.js';
import { runUtility } from './programs.js';

export interface Pipe {
  read: number;
  write: number;
}

// The shell makes a pipe, says which process holds it as stdin, and waits until we have opened it there.
const LEND_PIPE = ': | { read -r pid rest </proc/self/stat && echo "$pid" >&3 && read -r rest <&3; }';

export async function createPipe(): Promise<Pipe> {
  const borrowed = process.platform === 'linux' ? await borrowPipe().catch(ignore) : undefined;
  return borrowed ?? createFifo().catch(cannot('make a pipe'));
}

/** The portable way. A FIFO needs a temporary folder, and reopening it as `/dev/stdin` blocks once we have closed it. */
export async function createFifo(): Promise<Pipe> {
  const folder = mkdtempSync(resolve(tmpdir(), 'arctee-'));
  try {
    if (!(await runUtility('mkfifo', [`${folder}/pipe`]))) throw new Error('mkfifo is missing or failed');
    return openEnds(`${folder}/pipe`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function borrowPipe(): Promise<Pipe> {
  const shell = spawn('/bin/sh', ['-c', LEND_PIPE], {
    stdio: ['ignore', 'ignore', 'ignore', 'pipe'],
    env: {},
    detached: true,
  });
  const channel = shell.stdio[3] as Duplex;
  try {
    const [reply] = (await Promise.race([once(channel, 'data'), once(shell, 'close')])) as unknown[];
    if (!Buffer.isBuffer(reply)) throw new Error('no /proc');
    return openEnds(`/proc/${Number(reply.toString())}/fd/0`);
  } finally {
    channel.destroy();
  }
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
