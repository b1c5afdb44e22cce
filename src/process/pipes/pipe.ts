// Node gives a child a socket where it says "pipe", and `>/dev/stdout` cannot open a socket. These are real pipes.
import { systemError } from '../../common/errors.js';
import { linuxCalls, type LinuxCalls } from '../../system/linux.js';
import { createFifo } from './fifo.js';
import type { Pipe, PipeEnd } from './pipe-end.js';

/** The most that Linux allows by default. With the usual 64 KiB, the two sides would wake each other far more often. */
const WIDE_PIPE = 1024 * 1024;

/** With `spareRead`, a FIFO gets a second reading end. */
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
    linux.setPipeSize(write, WIDE_PIPE);
  } catch {
    // This user has used up the memory that pipes may take. A narrow pipe is only slower.
  }
  return { read: endOf(read), write: endOf(write) };
}
