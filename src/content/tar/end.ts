// Handles the end of a tar: the blocks of zeros, and any data after them, which is called a trailer.
import type { ByteReader } from '../../common/byte-reader.js';
import { EMPTY_TAR, isTarHeader, TAR_BLOCK } from '../../formats/signatures.js';

/** A `text` trailer is shorter than a block, so it cannot hide a member. */
type Trailer = 'tar' | 'text' | 'data';

/**
 * Called when a trailer is found. To refuse the tar, throw `error`. Otherwise a `tar` trailer is read as further
 * members, and any other trailer is skipped.
 */
export type OnTrailer = (trailer: Trailer, error: Error) => void;

const PIXZ_INDEX = Buffer.from('a64c322ed614aedb', 'hex');
const PIXZ_OFFSET_SIZE = 8;

export function allowTrailers(...allowed: Trailer[]): OnTrailer {
  return (trailer, error) => {
    if (!allowed.includes(trailer)) throw error;
  };
}

/**
 * Call this after reading a block of zeros. Returns whether another header follows. It reads past the zeros, because a
 * compressor's checksum is at the very end, and because tar would silently skip any members there.
 */
export async function readTarEnd(reader: ByteReader, onTrailer = allowTrailers('text')): Promise<boolean> {
  const zerosFrom = reader.position - TAR_BLOCK;
  reader.putBack(await reader.exactly(TAR_BLOCK));
  await reader.skipZeros();
  if (await skipPixzIndex(reader)) await reader.skipZeros();
  if (await reader.atEnd()) {
    if (zerosFrom === 0 && reader.position > EMPTY_TAR) throw new Error('it holds nothing but zeros');
    return false;
  }
  const trailer = classify(await reader.peek(TAR_BLOCK));
  const problem = `data follows the block of zeros at byte ${zerosFrom}, which ends a tar`;
  onTrailer(trailer, new Error(`${problem}; \`tar --ignore-zeros\` may be able to read the rest`));
  if (trailer === 'tar') return true;
  while (!(await reader.atEnd())) await reader.some(Infinity);
  return false;
}

/**
 * Skips the index that pixz appends, and returns whether there was one. Each entry is a zero-terminated name and an
 * offset. An empty name ends the index.
 */
export async function skipPixzIndex(reader: ByteReader): Promise<boolean> {
  if (!PIXZ_INDEX.equals(await reader.peek(PIXZ_INDEX.length))) return false;
  await reader.exactly(PIXZ_INDEX.length);
  for (;;) {
    const start = reader.position;
    await reader.skipPast(0);
    const isLast = reader.position === start + 1;
    await reader.exactly(PIXZ_OFFSET_SIZE);
    if (isLast) return true;
  }
}

function classify(head: Buffer): Trailer {
  if (isTarHeader(head)) return 'tar';
  return head.length < TAR_BLOCK && !head.includes(0) ? 'text' : 'data';
}
