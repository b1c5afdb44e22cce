import { setImmediate, setTimeout } from 'node:timers/promises';
import { execa, type Options } from 'execa';
import { drain, tap } from '../common/bytes.js';
import { ignore } from '../common/errors.js';
import { readPipe } from './pipes/pipe-reader.js';
import { createPipe } from './pipes/pipe.js';
import { catCommand } from './programs.js';
import { EXECA_OPTIONS } from './spawn.js';

export interface HeldStderr {
  /** To pass to children as their stderr. */
  fd: number;
  /** Closes the pipe and returns the last mebibyte written to it. */
  finish(): Promise<Buffer>;
}

const KEPT = 1024 * 1024;

/** Collects what children write to stderr, so that it can be shown later if they fail. */
export async function holdStderr(): Promise<HeldStderr> {
  const pipe = await createPipe();
  const reader = readPipe(pipe.read);
  // A chunk is at most half of KEPT, so moving the last KEPT bytes to the front always makes enough room.
  const held = Buffer.allocUnsafeSlow(2 * KEPT);
  let length = 0;
  const keep = (chunk: Buffer): void => {
    if (length + chunk.length > held.length) length = held.copy(held, 0, length - KEPT, length);
    length += chunk.copy(held, length);
  };
  let hasEnded = false;
  const reading = drain(tap(reader, keep))
    .catch(ignore)
    .then(() => (hasEnded = true));
  return {
    fd: pipe.write.fd,
    async finish() {
      pipe.write.close();
      // A daemon that the command started may keep the pipe open for ever, so wait only briefly for the end.
      await Promise.race([reading, setTimeout(100, undefined, { ref: false }).then(() => setImmediate())]);
      if (!hasEnded) discardFromNowOn(pipe.read.fd);
      reader.close();
      return held.subarray(Math.max(0, length - KEPT), length);
    },
  };
}

/**
 * Starts a `cat` that discards the rest of the pipe. With no reader, SIGPIPE would kill any process that still prints.
 * The `cat` outlives arctee, and ends when the last writer closes the pipe.
 */
function discardFromNowOn(fd: number): void {
  const [program = '', ...args] = catCommand();
  const stdin = fd as Options['stdin'];
  const reader = execa(program, args, {
    ...EXECA_OPTIONS,
    cwd: '/',
    stdio: [stdin, 'ignore', 'ignore'],
    env: {},
    detached: true,
  });
  reader.catch(ignore);
  reader.unref();
}
