// Names and arguments are bytes on Unix. One that is not UTF-8 is carried in a string as U+DC80..U+DCFF,
// the convention of Python's "surrogateescape".
import { isUtf8 } from 'node:buffer';

const RAW_BYTE = /([\udc80-\udcff])/u;

export function decodeRaw(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  // A string that grows by one character at a time would take dozens of bytes for each.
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

/** The length of the UTF-8 character that begins with this byte, or 0 if no character of several bytes does. */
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

/** The form of a path that `node:fs` passes on unchanged. */
export function rawPath(path: string): string | Buffer {
  return hasRawBytes(path) ? encodeRaw(path) : path;
}
