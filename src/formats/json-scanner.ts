// Checks JSON's grammar byte by byte, without building any values. Like JSON.parse on decoded text, it accepts any byte
// from 0x20 up inside a string.

export interface JsonFault {
  problem: string;
  /** Lines and columns start at 1. The column counts bytes. */
  line: number;
  column: number;
  offset: number;
}

export const NESTING_LIMIT = 10_000_000;

// The scanner's states. The states between tokens come first, because white space is allowed only in those.
const VALUE = 0;
const VALUE_OR_CLOSE = 1;
const KEY = 2;
const KEY_OR_CLOSE = 3;
const COLON = 4;
const AFTER_VALUE = 5;
const STRING = 6;
const ESCAPE = 7;
const HEX = 8;
const WORD = 9;
const MINUS = 10;
const POINT = 11;
const EXPONENT = 12;
const EXPONENT_SIGN = 13;
// A number may end in any of the following states.
const ZERO = 14;
const INTEGER = 15;
const FRACTION = 16;
const EXPONENT_DIGITS = 17;

const TAB = 0x09;
const NEWLINE = 0x0a;
const RETURN = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const BOM = '\xef\xbb\xbf';
const WORDS: Record<number, string> = { 0x74: 'true', 0x66: 'false', 0x6e: 'null' };
const PLAIN = byteSet((byte) => byte >= SPACE && byte !== QUOTE && byte !== BACKSLASH);
const ESCAPABLE = byteSet((byte) => '"\\/bfnrt'.includes(String.fromCharCode(byte)));
const HEX_DIGIT = byteSet((byte) => /[0-9a-fA-F]/.test(String.fromCharCode(byte)));

export class JsonScanner {
  readonly #lines: boolean;
  #state = VALUE;
  /** The closing bracket of each open array and object. The buffer doubles when it is full. */
  #closers = Buffer.allocUnsafe(64);
  #depth = 0;
  #inKey = false;
  #word = '';
  /** The position within `#word`, or within the four digits of a \u escape. */
  #progress = 0;
  #offset = 0;
  #line = 1;
  #lineStart = 0;

  /** With `lines`, the input is JSON Lines: each line contains one value or is blank. */
  constructor(lines: boolean) {
    this.#lines = lines;
  }

  write(chunk: Uint8Array): JsonFault | undefined {
    const { length } = chunk;
    for (let at = 0; at < length; at++) {
      // Most of any document is the inside of strings.
      if (this.#state === STRING) {
        while (at < length && PLAIN[chunk[at] as number] === 1) at++;
        if (at === length) break;
      }
      const byte = chunk[at] as number;
      const problem = this.#step(byte, this.#offset + at);
      if (problem === undefined) continue;
      return this.#fault(this.#lines && byte === NEWLINE ? 'unexpected end of line' : problem, this.#offset + at);
    }
    this.#offset += length;
    return undefined;
  }

  end(): JsonFault | undefined {
    const state = this.#state;
    const complete = state === AFTER_VALUE || state >= ZERO || (this.#lines && state === VALUE);
    return complete && this.#depth === 0 ? undefined : this.#fault('unexpected end', this.#offset);
  }

  #step(byte: number, offset: number): string | undefined {
    if (this.#state >= MINUS) {
      const next = nextInNumber(this.#state, byte);
      if (next === undefined && this.#state < ZERO) return 'expected a digit';
      this.#state = next ?? AFTER_VALUE;
      if (next !== undefined) return undefined;
    } else if (this.#state >= STRING) return this.#inToken(byte);
    if (byte === SPACE || byte === TAB || byte === RETURN) return undefined;
    if (byte === NEWLINE) return this.#newLine(offset);
    switch (this.#state) {
      case AFTER_VALUE:
        if (this.#depth === 0) return 'more data after the value';
        if (byte !== 0x2c) return this.#close(byte) ? undefined : 'expected a comma or the closing bracket';
        this.#state = this.#closers[this.#depth - 1] === CLOSE_OBJECT ? KEY : VALUE;
        return undefined;
      case COLON:
        this.#state = VALUE;
        return byte === 0x3a ? undefined : 'expected a colon';
      case KEY:
      case KEY_OR_CLOSE:
        if (this.#state === KEY_OR_CLOSE && this.#close(byte)) return undefined;
        this.#state = STRING;
        this.#inKey = true;
        return byte === QUOTE ? undefined : 'expected a key in double quotes';
      default:
        return this.#state === VALUE_OR_CLOSE && this.#close(byte) ? undefined : this.#startValue(byte, offset);
    }
  }

  #startValue(byte: number, offset: number): string | undefined {
    if (byte === QUOTE) {
      this.#state = STRING;
      this.#inKey = false;
    } else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
      if (this.#depth === NESTING_LIMIT) return `nesting deeper than ${NESTING_LIMIT} levels`;
      if (this.#depth === this.#closers.length) this.#closers = Buffer.concat([this.#closers], 2 * this.#depth);
      this.#closers[this.#depth++] = byte === OPEN_ARRAY ? CLOSE_ARRAY : CLOSE_OBJECT;
      this.#state = byte === OPEN_ARRAY ? VALUE_OR_CLOSE : KEY_OR_CLOSE;
    } else if (byte === 0x2d) this.#state = MINUS;
    else if (isDigit(byte)) this.#state = byte === 0x30 ? ZERO : INTEGER;
    else {
      const word = offset === 0 && byte === BOM.charCodeAt(0) ? BOM : WORDS[byte];
      // NaN and Infinity get their own message, because Python's json.dumps prints them.
      if (word === undefined)
        return byte === 0x4e || byte === 0x49 ? 'expected a value (JSON has no NaN or Infinity)' : 'expected a value';
      this.#state = WORD;
      this.#word = word;
      this.#progress = 1;
    }
    return undefined;
  }

  #inToken(byte: number): string | undefined {
    switch (this.#state) {
      case STRING:
        if (byte < SPACE) return 'a control character in a string';
        this.#state = byte === BACKSLASH ? ESCAPE : this.#inKey ? COLON : AFTER_VALUE;
        return undefined;
      case ESCAPE:
        this.#state = byte === 0x75 ? HEX : STRING;
        this.#progress = 0;
        return byte === 0x75 || ESCAPABLE[byte] === 1 ? undefined : 'a bad escape in a string';
      case HEX:
        if (++this.#progress === 4) this.#state = STRING;
        return HEX_DIGIT[byte] === 1 ? undefined : 'a bad escape in a string';
      default:
        if (byte !== this.#word.charCodeAt(this.#progress++)) return 'expected a value';
        if (this.#progress === this.#word.length) this.#state = this.#word === BOM ? VALUE : AFTER_VALUE;
        return undefined;
    }
  }

  #close(byte: number): boolean {
    if (byte !== this.#closers[this.#depth - 1]) return false;
    this.#depth--;
    this.#state = AFTER_VALUE;
    return true;
  }

  #newLine(offset: number): string | undefined {
    if (this.#lines) {
      if (this.#depth > 0) return 'unexpected end of line';
      this.#state = VALUE;
    }
    this.#line++;
    this.#lineStart = offset + 1;
    return undefined;
  }

  #fault(problem: string, offset: number): JsonFault {
    return { problem, line: this.#line, column: offset - this.#lineStart + 1, offset };
  }
}

/** Returns the state after `byte`, or undefined if the byte is not part of the number. */
function nextInNumber(state: number, byte: number): number | undefined {
  if (isDigit(byte)) {
    if (state === MINUS) return byte === 0x30 ? ZERO : INTEGER;
    if (state === ZERO) return undefined;
    return state === INTEGER ? INTEGER : state === POINT || state === FRACTION ? FRACTION : EXPONENT_DIGITS;
  }
  if (byte === 0x2e) return state === ZERO || state === INTEGER ? POINT : undefined;
  if (byte === 0x65 || byte === 0x45) return state >= ZERO && state <= FRACTION ? EXPONENT : undefined;
  return state === EXPONENT && (byte === 0x2b || byte === 0x2d) ? EXPONENT_SIGN : undefined;
}

function isDigit(byte: number): boolean {
  return byte >= 0x30 && byte <= 0x39;
}

function byteSet(test: (byte: number) => boolean): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(test(byte)));
}
