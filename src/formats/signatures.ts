import { isUtf8 } from 'node:buffer';
import { isZeros } from '../common/bytes.js';
import type { Format } from './types.js';

export const TAR_BLOCK = 512;
/** What GNU tar, bsdtar and Python write for an archive with no members: one record of zeros. */
export const EMPTY_TAR = 20 * TAR_BLOCK;
/** This many bytes are enough to decide whether a stream is a tar. */
export const TAR_HEAD = EMPTY_TAR + 1;
/** This many bytes are enough to recognise every other signature. */
export const SIGNATURE_HEAD = 64;

/** Whether `head` starts with the format's signature. Text never matches, because bzip2's signature is printable. */
export function hasSignature(format: Pick<Format, 'magic'>, head: Buffer): boolean {
  return (
    format.magic.some((magic) => head.length * 2 >= magic.length && matchesMagicSoFar(magic, head)) && !isText(head)
  );
}

/** Whether `head` could be the start of the signature. */
export function beginsSignature(format: Format, head: Buffer): boolean {
  return format.magic.some((magic) => matchesMagicSoFar(magic, head));
}

export function isTar(head: Buffer): boolean {
  return isTarHeader(head) || (head.length === EMPTY_TAR && isZeros(head));
}

export function isTarHeader(block: Buffer): boolean {
  if (block.length < TAR_BLOCK) return false;
  const recorded = /^ *([0-7]+)[ \0]/.exec(block.toString('latin1', 148, 156))?.[1];
  if (recorded === undefined) return false;
  let unsigned = 0;
  let signed = 0;
  for (let at = 0; at < TAR_BLOCK; at++) {
    const byte = at >= 148 && at < 156 ? 0x20 : (block[at] as number);
    unsigned += byte;
    signed += byte < 0x80 ? byte : byte - 0x100; // Old Sun and HP tars summed signed bytes.
  }
  return [unsigned, signed].includes(parseInt(recorded, 8)) && block.subarray(0, TAR_BLOCK).includes(0);
}

/**
 * Whether `head` looks like text: UTF-8, UTF-16 with a byte order mark, or an eight-bit code page. A code page is
 * accepted only if there are enough bytes to be sure.
 */
export function isText(head: Buffer): boolean {
  const sample = head.subarray(0, 4096);
  if (/^(fffe|feff)/.test(sample.toString('hex', 0, 2))) return true;
  const hasControls = sample.some((byte) => byte < 0x20 && (byte < 0x08 || byte > 0x0d) && byte !== 0x1b);
  return !hasControls && (sample.length >= SIGNATURE_HEAD || isUtf8(sample));
}

function matchesMagicSoFar(magic: string, head: Buffer): boolean {
  const hex = head.toString('hex', 0, magic.length / 2);
  return new RegExp(`^${magic.slice(0, hex.length)}`).test(hex);
}
