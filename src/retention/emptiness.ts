// Whether an export holds anything.
import { statSync } from 'node:fs';
import { firstBytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import { inspect } from '../content/inspect.js';
import { readContent } from '../content/read-content.js';
import { withSource } from '../content/source.js';
import { withoutAgeExtension } from '../formats/age/header.js';
import { splitName } from '../formats/names.js';

export type Answer = 'yes' | 'no' | 'unknown';

/** In any format, an export of nothing is smaller than this. */
const LARGEST_EMPTY = 64 * 1024;

/** `emptySize` is the size that an empty export is known to have, if any. That tells even where they are encrypted. */
export async function hasContent(path: string, emptySize: number | undefined): Promise<Answer> {
  const size = sizeOf(path);
  if (size === undefined || size === 0) return 'no';
  if (size > LARGEST_EMPTY) return 'yes';
  const bySize = (jitter: number): Answer => {
    if (emptySize === undefined) return 'unknown';
    return Math.abs(size - emptySize) > jitter ? 'yes' : 'no';
  };
  try {
    return await withSource(path, undefined, async (source) => {
      const inspected = await inspect(source);
      if (inspected.isEncrypted) return bySize(sizeJitter(path));
      // It may be a filter's output.
      if (!inspected.archive && !inspected.compressor) return bySize(0);
      const head = await firstBytes(readContent(inspected), 1);
      return head.length > 0 ? 'yes' : 'no';
    });
  } catch (error) {
    return error instanceof ArcteeError && error.kind === 'damaged' ? 'no' : bySize(0);
  }
}

/** Undefined if the file has gone. */
export function sizeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.size;
}

/** An archive records a name and a time, which do not always compress to the same size. */
function sizeJitter(path: string): number {
  return splitName(withoutAgeExtension(path)).container ? 16 : 0;
}
