// Tells a format by the first bytes of a file, and by its name where those say nothing.
import { basename } from 'node:path';
import { splitName } from '../formats/names.js';
import { isZeros } from '../common/bytes.js';
import { beginsSignature, hasSignature, isTar, isText, TAR_BLOCK } from '../formats/signatures.js';
import { FORMATS } from '../formats/table.js';
import type { Compressor, Format } from '../formats/types.js';
import { recogniseForeign } from './foreign/signatures.js';

/** With neither, nothing was recognised. */
export interface Recognised {
  compressor?: Compressor;
  /** A kind of archive: `tar`, `zip`, `7z`, `cpio`... */
  archive?: string;
}

export function recogniseByContent(head: Buffer, name: string): Recognised {
  // First, since a tar begins with a name, and a name can look like anything.
  if (isTar(head)) return { archive: 'tar' };
  const signed = bySignature(head, formatOfName(name));
  return signed ? asRecognised(signed) : { archive: recogniseForeign(head, name) };
}

/** The kind of archive that a compressed file holds, by the first bytes of its content. */
export function recogniseInside(head: Buffer, name: string): string | undefined {
  if (isTar(head)) return 'tar';
  // Under a tar's name, zeros are an empty tar or one whose first header is lost.
  const startsWithZeros = head.length >= TAR_BLOCK && isZeros(head.subarray(0, TAR_BLOCK));
  if (startsWithZeros && splitName(name).container) return 'tar';
  return recogniseForeign(head, splitName(name).stem) === 'cpio' ? 'cpio' : undefined;
}

/** The outermost format that the name promises. */
export function formatOfName(name: string): Format | undefined {
  const { compressor, container } = splitName(basename(name));
  return compressor ?? container;
}

export function asRecognised(format: Format): Recognised {
  return format.kind === 'container' ? { archive: format.name } : { compressor: format };
}

/** A file cut within its first bytes may be all letters, as is an empty brotli stream, and a tar begins with a name. */
export function isPlainText(head: Buffer, named: Format): boolean {
  const mayBeCut = named.magic.length > 0 ? beginsSignature(named, head) : head.length <= 1;
  return isText(head) && !mayBeCut;
}

/** zstd and lz4 share the signature of skippable frames, so what follows those decides, or else the name. */
function bySignature(head: Buffer, named: Format | undefined): Format | undefined {
  const matches = FORMATS.filter((format) => hasSignature(format, head));
  if (matches.length < 2) return matches[0];
  const after = head.length > 8 ? bySignature(head.subarray(8 + head.readUInt32LE(4)), named) : undefined;
  return after ?? matches.find((format) => format === named) ?? matches[0];
}
