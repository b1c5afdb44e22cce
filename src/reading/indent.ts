// Pretty-prints JSON with one value per line. Only the white space between tokens changes, so no parsing is needed.
import type { Bytes } from '../common/bytes.js';
import { JsonScanner } from '../formats/json-scanner.js';

const NEWLINE = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const COLON = 0x3a;
const BACKSLASH = 0x5c;
const OPENERS = [0x5b, 0x7b];
const CLOSERS = [0x5d, 0x7d];

/** Deeper levels are not indented further. Otherwise the output could grow with the square of the input's size. */
const MAX_INDENT_DEPTH = 40;
const OUTPUT_SIZE = 256 * 1024;
/** The most output that one byte of input can produce. */
const MAX_OUTPUT_PER_BYTE = 2 * MAX_INDENT_DEPTH + 4;

/** Whether the content is one JSON value, or JSON Lines. Calls `read` once for each of the two checks that it needs. */
export async function isJson(read: () => Bytes): Promise<boolean> {
  return (await passes(read(), new JsonScanner(false))) || passes(read(), new JsonScanner(true));
}

async function passes(bytes: Bytes, scanner: JsonScanner): Promise<boolean> {
  for await (const chunk of bytes) if (scanner.write(chunk)) return false;
  return scanner.end() === undefined;
}

/** Pretty-prints the bytes, which `isJson` must have accepted. */
export async function* indentJson(bytes: Bytes): Bytes {
  const indenter = new Indenter();
  for await (const chunk of bytes) {
    for (let at = 0; at < chunk.length; at++) {
      indenter.add(chunk[at] as number);
      if (indenter.isFull()) yield indenter.take();
    }
  }
  indenter.add(NEWLINE);
  yield indenter.take();
}

class Indenter {
  readonly #output = Buffer.allocUnsafeSlow(OUTPUT_SIZE);
  #length = 0;
  #depth = 0;
  #place: 'line start' | 'after opener' | 'in line' | 'in string' | 'after backslash' = 'line start';

  add(byte: number): void {
    if (this.#place === 'in string' || this.#place === 'after backslash') this.#addToString(byte);
    else if (byte > SPACE) this.#addToken(byte);
    // In JSON Lines, only a newline separates two values.
    else if (byte === NEWLINE && this.#depth === 0 && this.#place === 'in line') this.#breakLine();
  }

  isFull(): boolean {
    return this.#length > OUTPUT_SIZE - 2 * MAX_OUTPUT_PER_BYTE;
  }

  /** Returns the output since the last call. The buffer is reused, so it is valid only until the next `add`. */
  take(): Buffer {
    const done = this.#output.subarray(0, this.#length);
    this.#length = 0;
    return done;
  }

  #addToString(byte: number): void {
    this.#put(byte);
    if (this.#place === 'after backslash') this.#place = 'in string';
    else if (byte === BACKSLASH) this.#place = 'after backslash';
    else if (byte === QUOTE) this.#place = 'in line';
  }

  #addToken(byte: number): void {
    const isCloser = CLOSERS.includes(byte);
    const isAfterOpener = this.#place === 'after opener';
    if (isCloser) this.#depth--;
    // An empty array or object stays on its line.
    if (isCloser !== isAfterOpener) this.#breakLine();
    this.#put(byte);
    this.#place = byte === QUOTE ? 'in string' : 'in line';
    if (byte === COLON) this.#put(SPACE);
    else if (byte === COMMA) this.#breakLine();
    else if (OPENERS.includes(byte)) {
      this.#depth++;
      this.#place = 'after opener';
    }
  }

  #breakLine(): void {
    this.#put(NEWLINE);
    for (let count = 2 * Math.min(this.#depth, MAX_INDENT_DEPTH); count > 0; count--) this.#put(SPACE);
    this.#place = 'line start';
  }

  #put(byte: number): void {
    this.#output[this.#length++] = byte;
  }
}
