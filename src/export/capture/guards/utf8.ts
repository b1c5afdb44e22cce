import { isUtf8 } from 'node:buffer';

const LONGEST_CHARACTER = 4;

/** Tells whether a stream is UTF-8, though its chunks may end within a character. */
export class Utf8Check {
  isValid = true;
  #unfinished = Buffer.alloc(0);

  write(chunk: Buffer): void {
    if (!this.isValid) return;
    const bytes = this.#unfinished.length > 0 ? Buffer.concat([this.#unfinished, chunk]) : chunk;
    const end = startOfLastCharacter(bytes);
    this.isValid = isUtf8(bytes.subarray(0, end));
    this.#unfinished = Buffer.from(bytes.subarray(end));
  }

  end(): void {
    this.isValid &&= isUtf8(this.#unfinished);
  }
}

/** The length of the bytes, unless they end in a character of several bytes. */
function startOfLastCharacter(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - LONGEST_CHARACTER; at--) {
    const byte = bytes[at] as number;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return at;
  }
  return bytes.length;
}
