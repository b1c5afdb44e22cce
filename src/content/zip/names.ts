// A zip's names may be in UTF-8, or in whatever code page its writer's machine had.
import { isUtf8 } from 'node:buffer';
import { getFileNameLowLevel, type Entry } from 'yauzl';
import type { DecodeName } from '../encodings.js';

const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
const BACKSLASH = 0x5c;

/** Many tools write UTF-8 without the flag. yauzl knows CP437, and the extra field for Unicode names. */
export function nameOf(entry: Entry, isFromUnix: boolean, decodeName?: DecodeName): string {
  const { fileNameRaw: raw, extraFields, generalPurposeBitFlag } = entry;
  const isFlagged = (generalPurposeBitFlag & UTF8_FLAG) !== 0 && isUtf8(raw);
  const hasField = extraFields.some(({ id }) => id === UNICODE_PATH_FIELD);
  const isDecodedByUser = decodeName !== undefined && !isFlagged && !hasField;
  const name = isDecodedByUser
    ? decodeName(raw)
    : getFileNameLowLevel(isUtf8(raw) ? UTF8_FLAG : 0, raw, extraFields, true);
  if (isFromUnix) return name;
  if (isDecodedByUser || isUtf8(raw) || name.length !== raw.length || hasField) return name.replaceAll('\\', '/');
  // Read as CP437, each byte is one character.
  return name.replace(/\\/g, (backslash, at: number) => (isInsideCharacter(raw, at) ? backslash : '/'));
}

/** Whether a member's two headers give one name, allowing for another separator or another code page. */
export function isSameName(a: Buffer, b: Buffer): boolean {
  const skeleton = (raw: Buffer): string =>
    raw
      .toString('latin1')
      .replaceAll('\\', '/')
      .replace(/[?\x80-\xff]+/g, '?');
  return a.equals(b) || skeleton(a) === skeleton(b);
}

/** In Shift-JIS, GBK and Big5, the second byte of a character may be that of a backslash. */
function isInsideCharacter(raw: Buffer, at: number): boolean {
  if (raw[at] !== BACKSLASH || (raw[at - 1] ?? 0) < 0x81) return false;
  // A writer that separates by slashes does not also use backslashes.
  if (raw.includes('/')) return true;
  try {
    const decode = (bytes: Buffer): string => new TextDecoder('shift_jis', { fatal: true }).decode(bytes);
    decode(raw);
    return !decode(raw.subarray(0, at + 1)).endsWith('\\');
  } catch {
    return false;
  }
}
