// Checks a command's output that is already compressed, archived or encrypted. Distinguishes proven damage from a
// failure that may have another cause.
import { drain, peek, untilError, type Bytes } from '../common/bytes.js';
import { ArcteeError, reasonOf } from '../common/errors.js';
import { tee } from '../common/tee.js';
import { withoutArmor } from '../formats/age/armor.js';
import { checkStructure } from '../formats/age/header.js';
import { requireDecoder } from '../formats/engine.js';
import { TAR_HEAD } from '../formats/signatures.js';
import { TrailingData } from '../formats/trailing.js';
import type { Compressor } from '../formats/types.js';
import { inspect } from './inspect.js';
import { checkFormatIntegrity, readThrough } from './integrity.js';
import { readTarStream } from './members.js';
import { recogniseInside, type Recognised } from './recognise.js';
import type { Source } from './source.js';

export type Finding =
  | { kind: 'intact' }
  /** The output is an archive that cannot be read as a stream. Check it with `examineFile`. */
  | { kind: 'needs-file' }
  /** `damage` is proven: the output ends early, or fails one of its own checksums. Any other failure is `suspect`. */
  | { kind: 'damage' | 'suspect'; error: unknown };

const INTACT: Finding = { kind: 'intact' };

/** In these formats a checksum covers all the content, and nothing outside the file is needed to decode it. */
const SELF_CONTAINED = ['gzip', 'xz', 'bzip2', 'lzip', 'lzop', '7z'];
const UNKNOWN_FEATURE = /unsupported|not supported|newer version/i;

/**
 * For the other formats, the error messages that prove damage. A zstd or lz4 file may fail to decode only because it
 * needs a dictionary.
 */
const DAMAGE_PATTERNS: Record<string, RegExp> = {
  zstd: /unexpected end|premature end|checksum/i,
  lz4: /unfinished|read error|checksum/i,
  tar: /unexpected end|bad tar header/,
  zip: /directory at its end is missing|wrong CRC|wrong size|^member .*: (invalid|unexpected end|.*(data error|CRC))/i,
  rar: /unexpected end of file|bad RAR header|CRC/,
};
const DEFAULT_DAMAGE_PATTERN = /unexpected end|truncated|checksum|CRC|data error|cannot decode it/i;

/** Checks a stream that can be read only once. */
export async function examineStream(
  bytes: Bytes,
  { compressor, archive }: Recognised,
  name: string,
  signal: AbortSignal | undefined,
): Promise<Finding> {
  if (compressor)
    return examineCompressed(bytes, compressor, name, signal).catch((error) => classifyError(error, compressor.name));
  if (archive === undefined) return INTACT;
  return archive === 'tar' ? examineTar(bytes) : { kind: 'needs-file' };
}

/** Checks an age file. Without a key only its structure can be checked, which is too little to refuse an export. */
export async function examineEncrypted(bytes: Bytes): Promise<Finding> {
  try {
    await checkStructure(withoutArmor(bytes));
    return INTACT;
  } catch (error) {
    return { kind: 'suspect', error };
  }
}

export async function examineFile(source: Source, { compressor, archive }: Recognised): Promise<Finding> {
  let format = archive ?? compressor?.name ?? '';
  try {
    const inspected = await inspect(source);
    format = inspected.archive ?? format;
    await checkFormatIntegrity(inspected);
    return INTACT;
  } catch (error) {
    return classifyError(error, format);
  }
}

async function examineCompressed(
  bytes: Bytes,
  compressor: Compressor,
  name: string,
  signal: AbortSignal | undefined,
): Promise<Finding> {
  const decoder = await requireDecoder(compressor);
  let outer = INTACT;
  let inner = INTACT;
  const decoded = untilError(decoder.decode(bytes, signal), (error) => (outer = classifyError(error, compressor.name)));
  const content = await peek(decoded, (head) => head.length >= TAR_HEAD);
  const archive = recogniseInside(content.head, name);
  // Decode to the end even if the archive inside is damaged, because the compressor's checksum comes last.
  const examineInside = async (copy: Bytes): Promise<void> => {
    inner = await examineStream(copy, { archive }, name, signal);
  };
  await drain(archive === undefined ? content.bytes : tee(content.bytes, examineInside));
  // If the decoder failed, the archive inside ends early for that reason alone, which does not prove damage.
  const isAllDecoded = !('error' in outer) || outer.error instanceof TrailingData;
  return outer.kind === 'intact' || (isAllDecoded && inner.kind === 'damage') ? inner : outer;
}

async function examineTar(bytes: Bytes): Promise<Finding> {
  let finding = INTACT;
  try {
    const members = readTarStream(bytes, (_trailer, error) => (finding = { kind: 'suspect', error }));
    await readThrough(members, 'tar');
    return finding;
  } catch (error) {
    return classifyError(error, 'tar');
  }
}

function classifyError(error: unknown, format: string): Finding {
  const cause = error instanceof ArcteeError && error.kind === 'damaged' ? (error.cause ?? error) : error;
  return { kind: provesDamage(cause, format) ? 'damage' : 'suspect', error };
}

function provesDamage(cause: unknown, format: string): boolean {
  if (cause instanceof TrailingData) return false;
  if (SELF_CONTAINED.includes(format)) return !UNKNOWN_FEATURE.test(reasonOf(cause));
  return (DAMAGE_PATTERNS[format] ?? DEFAULT_DAMAGE_PATTERN).test(reasonOf(cause));
}
