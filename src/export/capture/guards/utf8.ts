import { isUtf8 } from 'node:buffer';

const LONGEST_CHARACTER = 4;

/** Checks whether a stream is valid UTF-8. A chunk may end in the middle of a character. */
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

/** Returns the offset of the last character if that is a multi-byte character, and otherwise the buffer's length. */
function startOfLastCharacter(bytes: Buffer): number {
  for (let at = bytes.length - 1; at >= 0 && at >= bytes.length - LONGEST_CHARACTER; at--) {
    const byte = bytes[at] as number;
    if (byte < 0x80) break;
    if (byte >= 0xc0) return at;
  }
  return bytes.length;
}
