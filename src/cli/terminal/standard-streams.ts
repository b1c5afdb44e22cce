// Opening process.stdin, stdout or stderr makes the underlying pipe non-blocking, for every program that shares the
// pipe. Those programs then fail with EAGAIN and lose output. arctee uses the descriptors directly, but its libraries
// open the streams as they load, and Node opens them whenever a socket closes. So this file, which is loaded first,
// replaces the streams with harmless substitutes.
import { Readable, Writable } from 'node:stream';
import { isatty } from 'node:tty';
import { writeErr, writeOut } from './output.js';

function replaceStream(name: 'stdin' | 'stdout' | 'stderr', stream: Readable | Writable): void {
  Object.defineProperty(process, name, { value: stream, configurable: true, enumerable: true });
}

function streamTo(write: (chunk: Buffer) => void): Writable {
  return new Writable({
    write(chunk: Buffer, _encoding, done): void {
      write(chunk);
      done();
    },
  });
}

replaceStream('stdin', Readable.from([]));
// A terminal's stream is harmless, because Node reopens the terminal for it. It also provides the terminal's size.
if (!isatty(1)) replaceStream('stdout', streamTo(writeOut));
if (!isatty(2)) replaceStream('stderr', streamTo(writeErr));
