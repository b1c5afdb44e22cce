// The portable pipe: a FIFO that is opened at both ends and then loses its name.
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { ArcteeError } from '../common/errors.js';
import { hasProc, pathOfDescriptor } from '../system/proc.js';
import type { Pipe, PipeEnd } from './pipe-end.js';
import { runUtility } from './programs.js';

// An end of a FIFO waits for the other end unless it is opened like this. A child gets its own end as a blocking one.
const READ = constants.O_RDONLY | constants.O_NONBLOCK;
const WRITE = constants.O_WRONLY | constants.O_NONBLOCK;
const WAKE_INTERVAL = 100;

export async function createFifo(): Promise<Pipe> {
  for (const parent of new Set([tmpdir(), '/tmp', '/var/tmp', '/dev/shm'])) {
    const pipe = await createFifoIn(parent);
    if (pipe) return pipe;
  }
  throw new ArcteeError('system', 'cannot make a pipe: mkfifo is missing, or no temporary folder can hold a FIFO', {
    hint: 'Set TMPDIR to a folder that you can write, or install arctee with its optional dependencies.',
  });
}

/**
 * On Linux, a program that opens `/dev/stdin` after the last writer has left a FIFO waits for another writer.
 * This keeps offering it one that leaves at once. Returns the function that stops it.
 */
export function wakeLateReaders(pipe: Pipe): () => void {
  if (!pipe.isFifo || !hasProc()) return () => undefined;
  const timer = setInterval(visitAsWriter, WAKE_INTERVAL, pathOfDescriptor(pipe.read.fd));
  return () => clearInterval(timer);
}

function visitAsWriter(path: string): void {
  try {
    closeSync(openSync(path, WRITE));
  } catch {
    // The next visit may succeed.
  }
}

async function createFifoIn(parent: string): Promise<Pipe | undefined> {
  let folder: string;
  try {
    folder = mkdtempSync(resolve(parent, 'arctee-'));
  } catch {
    return undefined;
  }
  try {
    const path = `${folder}/pipe`;
    const made = await runUtility('mkfifo', [path]);
    return made ? openEnds(path) : undefined;
  } finally {
    removeFolder(folder);
  }
}

function removeFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // Litter in the temporary folder is no reason to lose an export.
  }
}

function openEnds(path: string): Pipe {
  const read = openEnd(path, READ);
  try {
    return { read, write: openEnd(path, WRITE), isFifo: true };
  } catch (error) {
    read.close();
    throw error;
  }
}

function openEnd(path: string, flags: number): PipeEnd {
  const fd = openSync(path, flags);
  return { fd, fitsSocket: isMainThread, close: () => closeSync(fd) };
}
