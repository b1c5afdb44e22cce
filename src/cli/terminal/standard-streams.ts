// Opening process.stdin, stdout or stderr makes a pipe behind it non-blocking, for every program that shares that pipe.
// Those then fail with EAGAIN and lose output. arctee uses the descriptors directly, but its libraries open the streams
// as they load, and Node does whenever a socket closes. So this file, which loads first, gives them stand-ins.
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
// A terminal's stream is harmless, as Node opens the terminal anew for it. It also tells the terminal's size.
if (!isatty(1)) replaceStream('stdout', streamTo(writeOut));
if (!isatty(2)) replaceStream('stderr', streamTo(writeErr));
