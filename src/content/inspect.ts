// This folder reads stored files: it recognises their format, decodes them and checks that they are intact.
// A file is first opened as a `Source` (source.ts, or decrypt.ts if it may be encrypted). `inspect`, in this file, then
// finds its format with the help of recognise.ts. With the result, read-content.ts gives the content, members.ts gives
// an archive's members, and integrity.ts checks the file. readers.ts chooses an archive's reader from tar/, zip/ and
// foreign/. findings.ts checks a command's output during an export.
// The table of formats, the decompressors and all code that writes a format are in ../formats/.
import { drain, firstBytes, mapErrors, untilError, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { isEncrypted } from '../formats/age/header.js';
import { requireDecoder, requireEngine } from '../formats/engine.js';
import { splitName } from '../formats/names.js';
import { isText, TAR_HEAD } from '../formats/signatures.js';
import { FORMATS } from '../formats/table.js';
import { TrailingData } from '../formats/trailing.js';
import type { Compressor, Format } from '../formats/types.js';
import type { DecodeName } from './encodings.js';
import { FOREIGN_HEAD } from './foreign/signatures.js';
import { decodePadded } from './padding.js';
import { asRecognised, formatOfName, isPlainText, recogniseByContent, recogniseInside } from './recognise.js';
import type { Recognised } from './recognise.js';
import { readError, type Source } from './source.js';
import type { OnTrailer } from './tar/end.js';
import { endsInZip } from './zip/bounds.js';

/** Options for reading an archive's members. */
export interface ReadingOptions {
  /** Decodes member names that are not in UTF-8. */
  decodeName?: DecodeName;
  /** The caller will refuse the archive if its members add up to more than this many bytes. */
  maxSize?: number;
  /** Set when salvaging. A reader that can continue after damage then calls this function instead of throwing. */
  onDamage?: (problem: string) => void;
  /** Decides what may follow the end of a tar. By default, only a short text may follow. */
  onTrailer?: OnTrailer;
}

/** A file whose format is known. If `bytes` yields an archive, `archive` is the kind of that archive. */
export interface Inspected extends Recognised, ReadingOptions {
  source: Source;
  /** The first bytes of the file as it is stored. */
  head: Buffer;
  /** Set if the file is plain text although its extension stands for this format. */
  missingFormat?: Format;
  /** Whether the file is encrypted with age. If so, the format of its content is unknown. */
  isEncrypted?: boolean;
  /** Reads the file, decompressed if it is compressed. Each call starts again from the beginning. */
  bytes: () => Bytes;
}

/** Recognises a file by its content first, then by its name. */
export async function inspect(source: Source): Promise<Inspected> {
  const reword = (error: unknown): Error => readError(source, error);
  try {
    const head = await firstBytes(source.read(), FOREIGN_HEAD);
    const named = source.bundle === undefined ? undefined : splitName(source.name).compressor;
    const asItIs = (): Bytes => mapErrors(source.read(), reword);
    if (named) return { source, head, compressor: named, archive: recogniseInside(head, source.name), bytes: asItIs };
    const { compressor, ...found } = await recognise(source, head);
    if (!compressor) return { source, head, ...found, bytes: asItIs };
    const engine = await requireDecoder(compressor);
    const bytes = (): Bytes => mapErrors(decodePadded(source, engine), reword);
    const archive = recogniseInside(await firstBytes(untilError(bytes(), unlessTrailing), TAR_HEAD), source.name);
    return { source, head, compressor, archive, bytes };
  } catch (error) {
    throw reword(error);
  }
}

/** Ignores trailing data for now. The content before it is valid, and can be printed before the error is reported. */
function unlessTrailing(error: unknown): void {
  if (!((error as Error).cause instanceof TrailingData)) throw error;
}

async function recognise(
  source: Source,
  head: Buffer,
): Promise<Recognised & Pick<Inspected, 'missingFormat' | 'isEncrypted'>> {
  if (isEncrypted(head)) return { isEncrypted: true };
  const byContent = recogniseByContent(head, source.name);
  if (byContent.archive ?? byContent.compressor) return byContent;
  const named = formatOfName(source.name);
  // A file that is decrypted as a stream has no random access, so its end cannot be searched for a zip.
  const isStream = source.stored?.handle === source.handle;
  const mayBeZip = !isStream && (named === undefined || named.name === 'zip');
  if (mayBeZip && (await endsInZip(source, head, named !== undefined))) return { archive: 'zip' };
  if (!named) return { compressor: await unnamedBrotli(source, head) };
  if (isPlainText(head, named)) return { missingFormat: named };
  if (head.length === 0) throw emptyFile(source, named);
  return asRecognised(named);
}

/** Detects brotli, which has no signature, by decoding the file. Other data nearly always fails within a few bytes. */
async function unnamedBrotli(source: Source, head: Buffer): Promise<Compressor | undefined> {
  const brotli = FORMATS.find((format) => format.name === 'brotli') as Compressor;
  if (isText(head)) return undefined;
  const { engine } = await requireEngine(brotli);
  const size = await drain(engine.decode(source.read(), source.signal)).catch(() => 0);
  return size > 0 ? brotli : undefined;
}

function emptyFile({ name }: Source, format: Format): ArcteeError {
  return new ArcteeError('damaged', `${quote(name)} is empty, so it is not a valid ${format.name} file`, {
    hint: 'Whatever wrote it failed. Use an earlier export.',
  });
}
