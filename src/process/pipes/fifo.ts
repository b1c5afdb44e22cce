// The portable pipe: a FIFO that is opened at both ends and then unlinked.
import { closeSync, constants, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { ArcteeError } from '../../common/errors.js';
import { hasProc, pathOfDescriptor } from '../../system/proc.js';
import type { Pipe, PipeEnd } from './pipe-end.js';
import { runUtility } from '../programs.js';

// Without O_NONBLOCK, opening one end of a FIFO waits for the other end. A child's end becomes blocking as it starts.
const READ = constants.O_RDONLY | constants.O_NONBLOCK;
const WRITE = constants.O_WRONLY | constants.O_NONBLOCK;
const WAKE_INTERVAL = 100;

export async function createFifo(spareRead: boolean): Promise<Pipe> {
  for (const parent of new Set([tmpdir(), '/tmp', '/var/tmp', '/dev/shm'])) {
    const pipe = await createFifoIn(parent, spareRead);
    if (pipe) return pipe;
  }
  throw new ArcteeError('system', 'cannot make a pipe: mkfifo is missing, or no temporary folder can hold a FIFO', {
    hint: 'Set TMPDIR to a folder that you can write, or install arctee with its optional dependencies.',
  });
}

/**
 * On Linux, a program that opens `/dev/stdin` after the last writer has closed a FIFO waits for another writer. To end
 * that wait, this function opens and closes the FIFO for writing at intervals. Returns a function that stops it.
 */
export function wakeLateReaders(pipe: Pipe): () => void {
  if (!pipe.read.isFifo || !hasProc()) return () => undefined;
  const timer = setInterval(openAndCloseWriter, WAKE_INTERVAL, pathOfDescriptor(pipe.read.fd));
  return () => clearInterval(timer);
}

function openAndCloseWriter(path: string): void {
  try {
    closeSync(openSync(path, WRITE));
  } catch {
    // The next attempt may succeed.
  }
}

async function createFifoIn(parent: string, spareRead: boolean): Promise<Pipe | undefined> {
  let folder: string;
  try {
    folder = mkdtempSync(resolve(parent, 'arctee-'));
  } catch {
    return undefined;
  }
  try {
    const path = `${folder}/pipe`;
    const made = await runUtility('mkfifo', [path]);
    return made ? openEnds(path, spareRead) : undefined;
  } finally {
    removeFolder(folder);
  }
}

function removeFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true });
  } catch {
    // A leftover in the temporary folder must not fail the export.
  }
}

function openEnds(path: string, spareRead: boolean): Pipe {
  const opened: PipeEnd[] = [];
  const openEnd = (flags: number): PipeEnd => {
    const fd = openSync(path, flags);
    const end = { fd, isFifo: true, close: () => closeSync(fd) };
    opened.push(end);
    return end;
  };
  try {
    return { read: openEnd(READ), write: openEnd(WRITE), spareRead: spareRead ? openEnd(READ) : undefined };
  } catch (error) {
    for (const end of opened) end.close();
    throw error;
  }
}
