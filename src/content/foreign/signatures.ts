// This folder handles "foreign" archives, which arctee has no library for. This file recognises the kinds that arctee
// reads but never writes. bsdtar.ts and seven-zip.ts read those kinds, and 7z, by running a program. cpio.ts and
// rar-headers.ts support bsdtar.ts, and ar.ts needs no program.
import { hasSignature } from '../../formats/signatures.js';

/** How many bytes are needed to recognise these formats. The signature of ISO 9660 comes after 32 KiB. */
export const FOREIGN_HEAD = 33 * 1024;

const startsWith =
  (...magic: string[]) =>
  (head: Buffer): boolean =>
    hasSignature({ magic }, head);

const FOREIGN: Record<string, (head: Buffer, name: string) => boolean> = {
  rar: startsWith('526172211a07'),
  // The signature of binary cpio has only two bytes, so the extension must match too.
  cpio: (head, name) =>
    /^(07070[12][0-9a-f]{104}|070707[0-7]{70})[^\0]*\0/i.test(head.toString('latin1', 0, 4096)) ||
    (/\.cpio$/i.test(name) && startsWith('c771', '71c7')(head)),
  deb: (head) => head.toString('latin1', 0, 21) === '!<arch>\ndebian-binary',
  ar: (head) => /^!<arch>\n.{58}`\n/s.test(head.toString('latin1', 0, 68)),
  rpm: startsWith('edabeedb'),
  cab: startsWith('4d53434600000000'),
  lha: startsWith('....2d6c68..2d'),
  xar: startsWith('7861722100'),
  iso: (head) => head.toString('latin1', 32769, 32775) === 'CD001\x01',
};

export const FOREIGN_NAMES = Object.keys(FOREIGN);

export function recogniseForeign(head: Buffer, name: string): string | undefined {
  return FOREIGN_NAMES.find((kind) => FOREIGN[kind]?.(head, name));
}
