import { basename } from 'node:path';
import { drain, firstBytes, mapErrors, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { requireEngine } from '../formats/engine.js';
import { splitName } from '../formats/names.js';
import { beginsSignature, hasSignature, isTar, isText, isZeros, TAR_BLOCK, TAR_HEAD } from '../formats/signatures.js';
import { FORMATS } from '../formats/table.js';
import type { Compressor, Format } from '../formats/types.js';
import { FOREIGN_HEAD, recogniseForeign } from './foreign.js';
import { readError, type Source } from './source.js';

/** What a file turned out to be. */
export interface Inspected {
  source: Source;
  compressor?: Compressor;
  /** The kind of archive that `bytes` are, if they are one: `tar`, `zip`, `7z`, `cpio`... */
  archive?: string;
  /** The format that the name promises, if the file is plain text. */
  unkeptPromise?: Format;
  /** The file with its compression, if any, taken off. Each call starts anew. */
  bytes: () => Bytes;
}

/** Recognises a file by its content first, then by its name. */
export async function inspect(source: Source): Promise<Inspected> {
  try {
    const head = await firstBytes(source.read(), FOREIGN_HEAD);
    const plain = { source, bytes: () => mapErrors(source.read(), (error) => readError(source, error)) };
    const names = splitName(basename(source.name));
    const named = names.compressor ?? names.container;
    // First, since a tar begins with a name, and a name can look like anything.
    if (isTar(head)) return { ...plain, archive: 'tar' };
    const signed = bySignature(head, named);
    const foreign = signed ? undefined : recogniseForeign(head, source.name);
    if (foreign) return { ...plain, archive: foreign };
    if (!signed && named && isPlainText(head, named)) return { ...plain, unkeptPromise: named };
    const format = signed ?? named ?? (await unnamedBrotli(source, head));
    if (!format) return plain;
    if (head.length === 0) throw emptyFile(source, format);
    return format.kind === 'container' ? { ...plain, archive: format.name } : await lookInside(source, format);
  } catch (error) {
    throw readError(source, error);
  }
}

async function lookInside(source: Source, compressor: Compressor): Promise<Inspected> {
  const { engine } = await requireEngine(compressor, { preferred: compressor.reader });
  const bytes = (): Bytes =>
    mapErrors(engine.decode(source.read(), source.signal), (error) => readError(source, error));
  const head = await firstBytes(bytes(), TAR_HEAD);
  // Under a tar's name, its two closing blocks alone are an empty one.
  const isBareEnd = head.length === 2 * TAR_BLOCK && isZeros(head) && splitName(source.name).container !== undefined;
  const archive = isTar(head) || isBareEnd ? 'tar' : recogniseForeign(head, '') === 'cpio' ? 'cpio' : undefined;
  return { source, compressor, archive, bytes };
}

/** zstd and lz4 share the signature of skippable frames, so what follows those decides, or else the name. */
function bySignature(head: Buffer, named: Format | undefined): Format | undefined {
  const matches = FORMATS.filter((format) => hasSignature(format, head));
  if (matches.length < 2) return matches[0];
  const after = head.length > 8 ? bySignature(head.subarray(8 + head.readUInt32LE(4)), named) : undefined;
  return after ?? matches.find((format) => format === named) ?? matches[0];
}

/** A file cut within its first bytes may be all letters, as is an empty brotli stream, and a tar begins with a name. */
function isPlainText(head: Buffer, named: Format): boolean {
  const mayBeCut = named.magic.length > 0 ? beginsSignature(named, head) : head.length <= 1;
  return isText(head) && !mayBeCut;
}

/** Brotli has no signature. Other data fails to decode, nearly always within a few bytes. */
async function unnamedBrotli(source: Source, head: Buffer): Promise<Format | undefined> {
  const brotli = FORMATS.find((format) => format.name === 'brotli') as Compressor;
  if (isText(head)) return undefined;
  const { engine } = await requireEngine(brotli);
  const size = await drain(engine.decode(source.read(), source.signal)).catch(() => 0);
  return size > 0 ? brotli : undefined;
}

function emptyFile({ name }: Source, format: Format): ArcteeError {
  return new ArcteeError('damaged', `${quote(name)} is empty, which no ${format.name} file is`, {
    hint: 'Whatever wrote it failed. Use an earlier export.',
  });
}
