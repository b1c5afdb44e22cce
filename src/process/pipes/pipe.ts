// This folder provides real pipes. Node's "pipe" for a child is a socket, which `>/dev/stdout` cannot open.
// `createPipe` uses the Linux system call, or else a FIFO (fifo.ts). pipe-reader.ts reads a program's output, and
// feed.ts writes its input. For a FIFO, both use polled-pipe.ts.
import { systemError } from '../../common/errors.js';
import { linuxCalls, type LinuxCalls } from '../../system/linux.js';
import { createFifo } from './fifo.js';
import type { Pipe, PipeEnd } from './pipe-end.js';

/** The largest size that Linux allows by default. With the default 64 KiB, the two sides would wait far more often. */
const PIPE_SIZE = 1024 * 1024;

/** Creates a pipe. With `spareRead`, a FIFO gets a second reading end. */
export async function createPipe({ spareRead = false } = {}): Promise<Pipe> {
  const linux = linuxCalls();
  try {
    return linux ? createAnonymousPipe(linux) : await createFifo(spareRead);
  } catch (error) {
    throw systemError('make a pipe', error);
  }
}

function createAnonymousPipe(linux: LinuxCalls): Pipe {
  const endOf = (fd: number): PipeEnd => ({ fd, isFifo: false, close: () => linux.close(fd) });
  const { read, write } = linux.pipe();
  try {
    linux.setPipeSize(write, PIPE_SIZE);
  } catch {
    // This user has reached the limit on memory for pipes. A smaller pipe is only slower.
  }
  return { read: endOf(read), write: endOf(write) };
}
