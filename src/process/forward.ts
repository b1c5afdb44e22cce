import { write } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import type { Bytes } from '../common/bytes.js';
import { errorCode } from '../common/errors.js';
import { unlessAborted } from '../common/timers.js';
import type { Stdio } from './child.js';

/** Copies a program's stdout to where its stderr goes. A stderr that is closed or full must not fail the program. */
export async function forwardToStderr(output: Bytes, stderr: Stdio, signal: AbortSignal): Promise<void> {
  const fd = typeof stderr === 'number' ? stderr : 2;
  for await (const chunk of output) await unlessAborted(writeAll(fd, chunk, signal), signal);
}

async function writeAll(fd: number, chunk: Buffer, signal: AbortSignal): Promise<void> {
  let done = 0;
  while (done < chunk.length && !signal.aborted) {
    try {
      const { bytesWritten } = await promisify(write)(fd, chunk, done);
      done += bytesWritten;
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') return;
      await sleep(5);
    }
  }
}
