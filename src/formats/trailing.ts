// Telling a file that is cut from one that is whole and followed by something else, such as a line of text.
import type { ByteReader } from '../common/byte-reader.js';
import { drain, untilError, type Bytes } from '../common/bytes.js';
import { ArcteeError } from '../common/errors.js';
import type { Codec } from './types.js';

/** All of the compressed data was sound, and has been decoded. */
export class TrailingData extends Error {
  constructor() {
    super('something else follows the compressed data');
  }
}

/** To call where one stream of a file has ended. It passes over padding, and fails on what is no further stream. */
export async function hasNextStream(reader: ByteReader, beginsStream: (head: Buffer) => boolean): Promise<boolean> {
  const head = await reader.peek(4);
  if (head.length > 0 && beginsStream(head)) return true;
  await reader.skipZeros();
  if (await reader.atEnd()) return false;
  throw new TrailingData();
}

/** Whether the bytes are that signature, begin with it, or are its beginning. */
export function agreesWith(signature: Buffer, head: Buffer): boolean {
  return head.subarray(0, signature.length).equals(signature.subarray(0, head.length));
}

/**
 * For a decoder that cannot tell the two apart. `delimit` passes on just the format's own data, and then fails if that
 * was cut, or if something follows.
 */
export function delimited(codec: Codec, delimit: (input: Bytes) => Bytes): Codec {
  async function* decode(input: Bytes, signal?: AbortSignal): Bytes {
    let fault: unknown;
    const own = untilError(delimit(input), (error) => (fault = error))[Symbol.asyncIterator]();
    // It stays open when the decoder gives up, since the rest may show a cut.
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
