// Whether an export holds anything, told from the file itself.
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

export type Answer = 'yes' | 'no' | 'unknown';

/** What a job knows of its files beyond their names. */
export interface FormatHints {
  /** What `-c` has chosen. */
  encoding?: Encoding;
  /** Whether a `--ccmd` has had the last word on their format. */
  isFiltered?: boolean;
}

/** In any format, and to any likely number of recipients, an export of nothing is smaller than this. */
const LARGEST_EMPTY = 64 * 1024;
/** What gpg and its like make of nothing, to several recipients. */
const LARGEST_EMPTY_FILTERED = 4096;
/** What a zip, a 7z or a compressed tar takes for one empty member, not counting its name. */
const LARGEST_EMPTY_ARCHIVE = 256;
const FILTERED_NAME = /\.(gpg|pgp|asc|enc)$/i;

/** `open` is for an export that is not a file of its own. */
export async function hasContent(
  path: string,
  size: number,
  formatHints: FormatHints,
  open = () => openSource(path),
): Promise<Answer> {
  try {
    return await lookForContent(path, size, formatHints, open);
  } catch (error) {
    // A file that is damaged holds nothing that could be restored.
    return error instanceof ArcteeError && error.kind === 'damaged' ? 'no' : 'unknown';
  }
}

/** Like `hasContent`, but it rejects if the file is damaged or cannot be read. */
export async function lookForContent(
  path: string,
  size: number,
  formatHints: FormatHints,
  open = () => openSource(path),
): Promise<Answer> {
  if (size === 0) return 'no';
  if (size > LARGEST_EMPTY) return 'yes';
  const source = await open();
  try {
    return await inspectContent(await inspect(source), formatHints);
  } finally {
    await source.close();
  }
}

async function inspectContent(inspected: Inspected, formatHints: FormatHints): Promise<Answer> {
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

/** For a file that cannot be opened, and whose content has this size. */
function bySize(size: number, name: string, formatHints: FormatHints): Answer {
  if (size === 0) return 'no';
  const { container, compressor } = formatHints.encoding ?? splitName(name);
  const unknownUpTo = (largestEmpty: number): Answer => (size <= largestEmpty ? 'unknown' : 'yes');
  if (formatHints.isFiltered && !container && !compressor) return unknownUpTo(LARGEST_EMPTY_FILTERED);
  // A header and the two blocks that end a tar.
  if (container === TAR && !compressor) return size <= 3 * TAR_BLOCK ? 'no' : unknownUpTo(EMPTY_TAR);
  if (container) return unknownUpTo(LARGEST_EMPTY_ARCHIVE + 2 * Buffer.byteLength(name));
  if (compressor) return size <= compressor.emptySize ? 'no' : 'yes';
  // The name tells no format, but -c or the command may have compressed it.
  return FORMATS.some((format) => format.kind === 'compressor' && format.emptySize === size) ? 'unknown' : 'yes';
}

async function hasMembers(inspected: Inspected): Promise<boolean> {
  const members = readMembers(inspected)[Symbol.asyncIterator]();
  const first = await members.next();
  await members.return?.();
  return first.done !== true;
}
