// Recognises a format by the first bytes of a file, or by the file's name if those bytes are not enough.
import { basename } from 'node:path';
import { splitName } from '../formats/names.js';
import { isZeros } from '../common/bytes.js';
import { beginsSignature, hasSignature, isTar, isText, TAR_BLOCK } from '../formats/signatures.js';
import { FORMATS } from '../formats/table.js';
import type { Compressor, Format } from '../formats/types.js';
import { recogniseForeign } from './foreign/signatures.js';

/** If neither field is set, the format was not recognised. */
export interface Recognised {
  compressor?: Compressor;
  /** A kind of archive: `tar`, `zip`, `7z`, `cpio`... */
  archive?: string;
}

export function recogniseByContent(head: Buffer, name: string): Recognised {
  // Test for a tar first. A tar begins with a member's name, which can look like any other signature.
  if (isTar(head)) return { archive: 'tar' };
  const signed = bySignature(head, formatOfName(name));
  return signed ? asRecognised(signed) : { archive: recogniseForeign(head, name) };
}

/** Returns the kind of archive inside a compressed file, if any. `head` is the start of the decompressed content. */
export function recogniseInside(head: Buffer, name: string): string | undefined {
  if (isTar(head)) return 'tar';
  // If the name says tar, leading zeros mean an empty tar, or a tar whose first header is lost.
  const startsWithZeros = head.length >= TAR_BLOCK && isZeros(head.subarray(0, TAR_BLOCK));
  if (startsWithZeros && splitName(name).container) return 'tar';
  return recogniseForeign(head, splitName(name).stem) === 'cpio' ? 'cpio' : undefined;
}

/** Returns the outermost format that the name's extension stands for. */
export function formatOfName(name: string): Format | undefined {
  const { compressor, container } = splitName(basename(name));
  return compressor ?? container;
}

export function asRecognised(format: Format): Recognised {
  return format.kind === 'container' ? { archive: format.name } : { compressor: format };
}

/**
 * Whether the file is plain text instead of the `named` format. A file that is truncated within its signature may look
 * like text, and so may an empty brotli stream. Neither counts as text.
 */
export function isPlainText(head: Buffer, named: Format): boolean {
  const mayBeCut = named.magic.length > 0 ? beginsSignature(named, head) : head.length <= 1;
  return isText(head) && !mayBeCut;
}

/**
 * Returns the format whose signature matches. zstd and lz4 share the signature of skippable frames, so the data after
 * those frames decides, or else the name.
 */
function bySignature(head: Buffer, named: Format | undefined): Format | undefined {
  const matches = FORMATS.filter((format) => hasSignature(format, head));
  if (matches.length < 2) return matches[0];
  const after = head.length > 8 ? bySignature(head.subarray(8 + head.readUInt32LE(4)), named) : undefined;
  return after ?? matches.find((format) => format === named) ?? matches[0];
}
