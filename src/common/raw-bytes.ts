// On Unix, file names and arguments are bytes. A byte that is not valid UTF-8 is carried in a string as a character
// from U+DC80 to U+DCFF, as in Python's "surrogateescape".
import { isUtf8 } from 'node:buffer';

const RAW_BYTE = /([\udc80-\udcff])/u;

export function decodeRaw(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  // Collect the result in a buffer: a string that grows one character at a time takes dozens of bytes per character.
  const utf16 = Buffer.allocUnsafe(2 * bytes.length);
  let size = 0;
  for (let at = 0; at < bytes.length;) {
    const byte = bytes.readUInt8(at);
    const length = multibyteLength(byte);
    if (length > 0 && isUtf8(bytes.subarray(at, at + length))) {
      size += utf16.write(bytes.toString('utf8', at, at + length), size, 'utf16le');
      at += length;
    } else {
      size = utf16.writeUInt16LE(byte < 0x80 ? byte : 0xdc00 + byte, size);
      at += 1;
    }
  }
  return utf16.toString('utf16le', 0, size);
}

/** Returns the length of the multibyte UTF-8 character that begins with this byte, or 0 if none begins with it. */
function multibyteLength(first: number): number {
  if (first < 0xc2 || first > 0xf4) return 0;
  if (first < 0xe0) return 2;
  return first < 0xf0 ? 3 : 4;
}

export function encodeRaw(text: string): Buffer {
  const pieces = text.split(RAW_BYTE);
  return Buffer.concat(pieces.map((piece, index) => Buffer.from(piece, index % 2 === 1 ? 'latin1' : 'utf8')));
}

export function hasRawBytes(text: string): boolean {
  return RAW_BYTE.test(text);
}

/** Returns the path to give to `node:fs`: a buffer if the path contains raw bytes, and otherwise the string itself. */
export function rawPath(path: string): string | Buffer {
  return hasRawBytes(path) ? encodeRaw(path) : path;
}
