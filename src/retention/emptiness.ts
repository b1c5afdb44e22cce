// Finds out from an export's file whether the export has any content.
import { basename } from 'node:path';
import { firstBytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { inspect, type Inspected } from '../content/inspect.js';
import { readMembers } from '../content/members.js';
import { readContent } from '../content/read-content.js';
import { openSource, readError } from '../content/source.js';
import { withoutArmor } from '../formats/age/armor.js';
import { checkStructure, withoutAgeExtension } from '../formats/age/header.js';
import { splitName } from '../formats/names.js';
import { EMPTY_TAR, TAR_BLOCK } from '../formats/signatures.js';
import { FORMATS, TAR } from '../formats/table.js';
import type { Encoding } from '../formats/types.js';

export type HasContent = 'yes' | 'no' | 'unknown';

/** What a job's options say about the format of its files, in addition to their names. */
export interface FormatHints {
  /** The format that `-c` has chosen. */
  encoding?: Encoding;
  /** Whether the files were passed through a `--ccmd`, which may have changed their format. */
  isFiltered?: boolean;
}

/** An empty export is smaller than this in any format, even if it is encrypted to any likely number of recipients. */
const LARGEST_EMPTY = 64 * 1024;
/** The largest output that gpg and similar tools produce from empty input, with several recipients. */
const LARGEST_EMPTY_FILTERED = 4096;
/** The largest size of a zip, a 7z or a compressed tar with one empty member, not counting the member's name. */
const LARGEST_EMPTY_ARCHIVE = 256;
const FILTERED_NAME = /\.(gpg|pgp|asc|enc)$/i;

/**
 * Returns whether the export has content, or `unknown` if that cannot be determined. Pass `open` for an export that is
 * not a file of its own, such as a member of a bundle.
 */
export async function hasContent(
  path: string,
  size: number,
  formatHints: FormatHints,
  open = () => openSource(path),
): Promise<HasContent> {
  try {
    return await lookForContent(path, size, formatHints, open);
  } catch (error) {
    // A damaged file counts as empty, because it cannot be restored.
    return error instanceof ArcteeError && error.kind === 'damaged' ? 'no' : 'unknown';
  }
}

/** Like `hasContent`, but it rejects if the file is damaged or cannot be read. */
export async function lookForContent(
  path: string,
  size: number,
  formatHints: FormatHints,
  open = () => openSource(path),
): Promise<HasContent> {
  if (size === 0) return 'no';
  if (size > LARGEST_EMPTY) return 'yes';
  const source = await open();
  try {
    return await inspectContent(await inspect(source), formatHints);
  } finally {
    await source.close();
  }
}

async function inspectContent(inspected: Inspected, formatHints: FormatHints): Promise<HasContent> {
  const { source, archive, compressor } = inspected;
  const name = withoutAgeExtension(basename(source.name));
  if (inspected.isEncrypted) {
    const { plainSize } = await checkStructure(withoutArmor(source.read())).catch((error: unknown) => {
      throw readError(source, error);
    });
    return bySize(plainSize, name, formatHints);
  }
  if (archive && !(await hasMembers(inspected))) return 'no';
  if (archive ?? compressor) {
    const head = await firstBytes(readContent(inspected), 1);
    return head.length > 0 ? 'yes' : 'no';
  }
  const isFiltered = formatHints.isFiltered === true || FILTERED_NAME.test(name);
  return isFiltered && source.stats.size <= LARGEST_EMPTY_FILTERED ? 'unknown' : 'yes';
}

/** Decides by size alone, for an encrypted file that cannot be read. `size` is the size after decryption. */
function bySize(size: number, name: string, formatHints: FormatHints): HasContent {
  if (size === 0) return 'no';
  const { container, compressor } = formatHints.encoding ?? splitName(name);
  const unknownUpTo = (largestEmpty: number): HasContent => (size <= largestEmpty ? 'unknown' : 'yes');
  if (formatHints.isFiltered && !container && !compressor) return unknownUpTo(LARGEST_EMPTY_FILTERED);
  // Three blocks are a header and the two blocks that end a tar, with no room for content.
  if (container === TAR && !compressor) return size <= 3 * TAR_BLOCK ? 'no' : unknownUpTo(EMPTY_TAR);
  if (container) return unknownUpTo(LARGEST_EMPTY_ARCHIVE + 2 * Buffer.byteLength(name));
  if (compressor) return size <= compressor.emptySize ? 'no' : 'yes';
  // The name shows no format, but -c or the command may still have compressed the content.
  return FORMATS.some((format) => format.kind === 'compressor' && format.emptySize === size) ? 'unknown' : 'yes';
}

async function hasMembers(inspected: Inspected): Promise<boolean> {
  const members = readMembers(inspected)[Symbol.asyncIterator]();
  const first = await members.next();
  await members.return?.();
  return first.done !== true;
}
