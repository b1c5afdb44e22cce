// A zip's names may be in UTF-8, or in whatever code page its writer's machine had.
import { isUtf8 } from 'node:buffer';
import { getFileNameLowLevel, type Entry } from 'yauzl';
import type { DecodeName } from '../encodings.js';

const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
/** In Shift-JIS, GBK and Big5, the first byte of a two-byte character is never lower than this. */
const LOWEST_LEAD_BYTE = 0x81;

/**
 * Decodes a member's name. Many tools write UTF-8 without setting the UTF-8 flag. yauzl handles CP437, and the extra
 * field for Unicode names.
 */
export function nameOf(entry: Entry, isFromUnix: boolean, decodeName?: DecodeName): string {
  const { fileNameRaw: raw, extraFields, generalPurposeBitFlag } = entry;
  const isFlagged = (generalPurposeBitFlag & UTF8_FLAG) !== 0 && isUtf8(raw);
  const hasField = extraFields.some(({ id }) => id === UNICODE_PATH_FIELD);
  const isDecodedByUser = decodeName !== undefined && !isFlagged && !hasField;
  const name = isDecodedByUser
    ? decodeName(raw)
    : getFileNameLowLevel(isUtf8(raw) ? UTF8_FLAG : 0, raw, extraFields, true);
  if (isFromUnix || !name.includes('\\')) return name;
  if (isDecodedByUser || isUtf8(raw) || name.length !== raw.length || hasField) return name.replaceAll('\\', '/');
  const secondBytes = findSecondBytes(raw);
  // Read as CP437, each byte is one character.
  return name.replace(/\\/g, (backslash, at: number) => (secondBytes.has(at) ? backslash : '/'));
}

/** Whether a member's two headers have the same name, apart from differences of separator or code page. */
export function isSameName(a: Buffer, b: Buffer): boolean {
  const skeleton = (raw: Buffer): string =>
    raw
      .toString('latin1')
      .replaceAll('\\', '/')
      .replace(/[?\x80-\xff]+/g, '?');
  return a.equals(b) || skeleton(a) === skeleton(b);
}

/**
 * Returns the positions in a name that may be the second byte of a character. In Shift-JIS, GBK and Big5, that byte may
 * have the same value as a backslash.
 */
function findSecondBytes(raw: Buffer): Set<number> {
  const places = new Set<number>();
  // A writer that separates by slashes does not also use backslashes.
  if (raw.includes('/')) {
    for (const [at, byte] of raw.entries()) if (byte >= LOWEST_LEAD_BYTE) places.add(at + 1);
  } else if (isShiftJis(raw)) {
    for (const [at, byte] of raw.entries()) if (isShiftJisLead(byte) && !places.has(at)) places.add(at + 1);
  }
  return places;
}

function isShiftJis(raw: Buffer): boolean {
  try {
    new TextDecoder('shift_jis', { fatal: true }).decode(raw);
    return true;
  } catch {
    return false;
  }
}

/** The bytes between these two ranges are single-byte katakana. */
function isShiftJisLead(byte: number): boolean {
  return (byte >= LOWEST_LEAD_BYTE && byte <= 0x9f) || byte >= 0xe0;
}
