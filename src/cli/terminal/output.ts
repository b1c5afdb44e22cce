// This folder connects the command to its terminal and process: output (this file), the progress line (progress.ts),
// signals (signals.ts), exiting (exit.ts) and the display of bugs (debug.ts).
//
// Output is written directly to the file descriptors, so that nothing is left to flush at exit.
import { writeSync } from 'node:fs';
import { isatty } from 'node:tty';
import { errorCode, systemError } from '../../common/errors.js';
import { encodeRaw } from '../../common/raw-bytes.js';
import { escapeText, hideSecretKeys } from '../../common/text.js';

const COLOURS = { red: 31, green: 32, yellow: 33, grey: 2 };

export type Colour = keyof typeof COLOURS;

/** Thrown when the reader of stdout has closed the pipe, as `head` does. This is not a failure. */
export class StdoutClosed extends Error {}

export function writeOut(data: string | Uint8Array): void {
  try {
    writeAll(1, data);
  } catch (error) {
    throw errorCode(error) === 'EPIPE' ? new StdoutClosed() : systemError('write to stdout', error);
  }
}

/** Prints a line on stdout. Control characters are escaped for a terminal, but a script gets the exact bytes. */
export function printLine(line: string): void {
  writeOut(isatty(1) ? `${escapeText(line)}\n` : encodeRaw(`${line}\n`));
}

/** Ignores a closed stdout in `print`, since that must neither stop a verb that changes files nor hide a failure. */
export function despiteClosedStdout(print: () => void): void {
  try {
    print();
  } catch (error) {
    if (!(error instanceof StdoutClosed)) throw error;
  }
}

/** Like `JSON.stringify`, but also escapes the control characters that `JSON.stringify` leaves unchanged. */
export function toJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (character) =>
    escapeText(character) === character || /\p{Cs}/u.test(character)
      ? character
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Returns a JSON array with one item on each line. */
export function toJsonArray(items: unknown[]): string {
  if (items.length === 0) return '[]\n';
  const lines = items.map((item) => `  ${toJson(item)}`);
  return `[\n${lines.join(',\n')}\n]\n`;
}

/** Writes to stderr and ignores errors, since a closed or full stderr must not change a run's outcome. */
export function writeErr(data: string | Uint8Array): void {
  try {
    writeAll(2, data);
  } catch {
    // There is nowhere left to report the error.
  }
}

/**
 * Writes another program's output to stderr. Adds a final newline if needed, so that the next message starts a line.
 */
export function writeErrLines(output: Uint8Array): void {
  writeErr(output);
  if (output.length > 0 && output.at(-1) !== 0x0a) writeErr('\n');
}

/** Prints one of arctee's own messages on stderr, with the prefix `arctee:`. */
export function say(line: string, colour?: Colour): void {
  const prefix = colour ? paint('arctee:', colour, 2) : 'arctee:';
  writeErr(`${prefix} ${escapeText(hideSecretKeys(line))}\n`);
}

/** Returns the text in colour if `fd` is a terminal that accepts colour, and unchanged otherwise. */
export function paint(text: string, colour: Colour, fd: 1 | 2): string {
  const takesColour = isatty(fd) && process.env.TERM !== 'dumb' && !process.env.NO_COLOR;
  return takesColour ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;
}

/** Returns the maximum width of a line on stdout. */
export function outputWidth(): number {
  return (isatty(1) && process.stdout.columns) || Infinity;
}

export function hasUnicode(): boolean {
  const { LC_ALL, LC_CTYPE, LANG } = process.env;
  return /utf-?8/i.test(LC_ALL || LC_CTYPE || LANG || '');
}

/** Whether a person is likely to be watching. */
export function isWatched(): boolean {
  return isatty(2);
}

export function canMoveCursor(): boolean {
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
