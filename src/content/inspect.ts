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

/** How the user wants an archive's members read. */
export interface ReadingOptions {
  /** For names that are not in UTF-8. */
  decodeName?: DecodeName;
  /** The size past which the archive will be refused. */
  maxSize?: number;
  /** Given for salvaging. A reader that can go on after damage then tells of it here, in place of failing. */
  onDamage?: (problem: string) => void;
  /** Decides about what follows the end of a tar. By default only a line of text may. */
  onTrailer?: OnTrailer;
}

/** What a file turned out to be. `archive` is the kind of archive that `bytes` are, if they are one. */
export interface Inspected extends Recognised, ReadingOptions {
  source: Source;
  /** The first bytes of the file as it is stored. */
  head: Buffer;
  /** The format that the name promises, if the file is plain text. */
  missingFormat?: Format;
  /** Whether it is encrypted with age. Nothing more is then known of it. */
  isEncrypted?: boolean;
  /** The file with its compression, if any, taken off. Each call starts anew. */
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

/** The content before other data is sound, and can be printed before that fault is told. */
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
  // Of a file that is decrypted as it streams, only the start can be looked at.
  const isStream = source.stored?.handle === source.handle;
  const mayBeZip = !isStream && (named === undefined || named.name === 'zip');
  if (mayBeZip && (await endsInZip(source, head, named !== undefined))) return { archive: 'zip' };
  if (!named) return { compressor: await unnamedBrotli(source, head) };
  if (isPlainText(head, named)) return { missingFormat: named };
  if (head.length === 0) throw emptyFile(source, named);
  return asRecognised(named);
}

/** Brotli has no signature. Other data fails to decode, nearly always within a few bytes. */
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
