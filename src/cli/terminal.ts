// Output goes straight to the descriptors: process.stderr could make one that the command shares non-blocking,
// and nothing is left to flush at exit.
import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errorCode, systemError } from '../common/errors.js';
import { encodeRaw } from '../common/raw-bytes.js';
import { escapeText, hideSecretKeys } from '../common/text.js';

const COLOURS = { red: 31, green: 32, yellow: 33 };

/** Thrown when whoever reads stdout has had enough, which is no failure. */
export class ReaderGone extends Error {}

export function writeOut(data: string | Uint8Array): void {
  try {
    writeAll(1, data);
  } catch (error) {
    throw errorCode(error) === 'EPIPE' ? new ReaderGone() : systemError('write to stdout', error);
  }
}

/** A line of results. A terminal gets it escaped; a script gets it as it is. */
export function printLine(line: string): void {
  writeOut(isatty(1) ? `${escapeText(line)}\n` : encodeRaw(`${line}\n`));
}

/** For a verb that changes files: a reader that leaves must neither stop it nor hide a failure. */
export function despiteClosedStdout(print: () => void): void {
  try {
    print();
  } catch (error) {
    if (!(error instanceof ReaderGone)) throw error;
  }
}

/** JSON leaves some control characters as they are. */
export function toJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (character) =>
    escapeText(character) === character || /\p{Cs}/u.test(character)
      ? character
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A closed or full stderr must not change how a run ends. */
export function writeErr(data: string | Uint8Array): void {
  try {
    writeAll(2, data);
  } catch {
    // There is nowhere left to say it.
  }
}

/** One of arctee's own lines. */
export function say(line: string, colour?: keyof typeof COLOURS): void {
  const painted = colour && isFancy() && !process.env.NO_COLOR;
  writeErr(`${painted ? `\x1b[${COLOURS[colour]}marctee:\x1b[0m` : 'arctee:'} ${escapeText(hideSecretKeys(line))}\n`);
}

/** Whether a person is likely to be watching. */
export function isWatched(): boolean {
  return isatty(2);
}

export function isFancy(): boolean {
  return isWatched() && process.env.TERM !== 'dumb';
}

function writeAll(fd: number, data: string | Uint8Array): void {
  const bytes = typeof data === 'string' ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length;) {
    try {
      done += writeSync(fd, bytes, done);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
      // Another process has made the descriptor non-blocking.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
