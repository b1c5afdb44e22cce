// Distinguishes a truncated file from a complete file that is followed by other data, such as a line of text.
import type { ByteReader } from '../common/byte-reader.js';
import { drain, untilError, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import type { Codec } from './types.js';

/** Means that other data follows the compressed data, all of which was valid and has been decoded. */
export class TrailingData extends Error {
  constructor() {
    super('something else follows the compressed data');
  }
}

/**
 * Call this at the end of a stream. Returns whether another stream follows. Skips padding of zeros, and throws
 * `TrailingData` on anything else.
 */
export async function hasNextStream(reader: ByteReader, beginsStream: (head: Buffer) => boolean): Promise<boolean> {
  const head = await reader.peek(4);
  if (head.length > 0 && beginsStream(head)) return true;
  await reader.skipZeros();
  if (await reader.atEnd()) return false;
  throw new TrailingData();
}

/** Whether `head` and `signature` are equal up to the length of the shorter one. */
export function matchesSoFar(signature: Buffer, head: Buffer): boolean {
  return head.subarray(0, signature.length).equals(signature.subarray(0, head.length));
}

/**
 * Wraps a decoder that cannot distinguish truncation from trailing data. `delimit` passes on only the format's own
 * data, and then throws if that data was truncated or if something follows it.
 */
export function delimited(codec: Codec, delimit: (input: Bytes) => Bytes): Codec {
  async function* decode(input: Bytes, signal?: AbortSignal): Bytes {
    let fault: unknown;
    const own = untilError(delimit(input), (error) => (fault = error))[Symbol.asyncIterator]();
    // The decoder cannot close this iterator. If the decoder fails, the rest of the input may still show a truncation.
    const lent: Bytes = { [Symbol.asyncIterator]: () => ({ next: () => own.next() }) };
    try {
      yield* codec.decode(lent, signal);
    } catch (error) {
      if (!(error instanceof ArcteeError) && !signal?.aborted) await drain(lent);
      throw fault === undefined || fault instanceof TrailingData ? error : (fault as Error);
    } finally {
      await own.return?.();
    }
    if (fault !== undefined) throw fault as Error;
  }
  return { ...codec, decode };
}
