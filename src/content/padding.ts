// `bsdtar -cf -` fills its last block with zeros after the compressed data. bsdtar is also the tar of macOS.
// Most decoders refuse these zeros. They cannot simply be dropped, because the compressed data may itself end in zeros.
import { drain, lengthWithoutZeros, skipBytes, takeBytes, type Bytes } from '../common/bytes.js';
import { ArcteeError, ignore } from '../common/errors.js';
import type { Codec } from '../formats/types.js';
import type { Source } from './source.js';

/** Valid data ends in at most this many zeros. The longest case is lz4's end mark followed by a checksum of zero. */
const MAX_OWN_ZEROS = 8;

/** Decodes a file. If decoding fails and the file ends in zeros, looks for a shorter length that decodes. */
export async function* decodePadded(source: Source, codec: Codec): Bytes {
  let delivered = 0;
  try {
    for await (const chunk of codec.decode(source.read(), source.signal)) {
      delivered += chunk.length;
      yield chunk;
    }
  } catch (error) {
    const trimmed = error instanceof ArcteeError ? undefined : await findTrimmed(source, codec);
    if (!trimmed) throw error;
    if (trimmed.decodedSize > delivered) yield* skipBytes(decodeStart(source, codec, trimmed.length), delivered);
  }
}

async function findTrimmed(source: Source, codec: Codec): Promise<{ length: number; decodedSize: number } | undefined> {
  const { size, withoutZeros } = await measure(source.read());
  const longest = Math.min(withoutZeros + MAX_OWN_ZEROS, size - 1);
  for (let length = Math.max(withoutZeros, 1); length <= longest; length++) {
    const decodedSize = await drain(decodeStart(source, codec, length)).catch(ignore);
    if (decodedSize !== undefined) return { length, decodedSize };
  }
  return undefined;
}

function decodeStart(source: Source, codec: Codec, length: number): Bytes {
  return codec.decode(takeBytes(source.read(), length), source.signal);
}

async function measure(bytes: Bytes): Promise<{ size: number; withoutZeros: number }> {
  let size = 0;
  let withoutZeros = 0;
  for await (const chunk of bytes) {
    const length = lengthWithoutZeros(chunk);
    if (length > 0) withoutZeros = size + length;
    size += chunk.length;
  }
  return { size, withoutZeros };
}
