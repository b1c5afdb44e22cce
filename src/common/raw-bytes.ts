// Names and arguments are bytes on Unix. One that is not UTF-8 is carried in a string as U+DC80..U+DCFF,
// the convention of Python's "surrogateescape".
import { isUtf8 } from 'node:buffer';

const RAW_BYTE = /([\udc80-\udcff])/u;

export function decodeRaw(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = '';
  for (let at = 0; at < bytes.length;) {
    const length = [1, 2, 3, 4].find((count) => isUtf8(bytes.subarray(at, at + count)));
    text += length ? bytes.toString('utf8', at, at + length) : String.fromCharCode(0xdc00 + bytes.readUInt8(at));
    at += length ?? 1;
  }
  return text;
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
