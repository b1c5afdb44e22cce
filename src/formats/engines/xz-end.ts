// xz reports a complete file as truncated or corrupt if a line of text follows it. So this module finds the end of the
// xz data from the footer of the last stream.
import { crc32 } from 'node:zlib';
import { ByteReader } from '../../common/byte-reader.js';
import { bytesOf, type Bytes } from '../../common/bytes.js';
import { matchesSoFar, TrailingData } from '../trailing.js';

const SIGNATURE = Buffer.from('fd377a585a00', 'hex');
/** A footer is a CRC-32, the six bytes that it covers, and the letters "YZ". */
const FOOTER = { size: 12, end: 'YZ' };
/** The footer is looked for among this many bytes at the end. */
const TAIL = 1024 * 1024;

/** Yields the file up to the end of its last stream. Then throws if anything but zeros is left. */
export async function* onlyStreams(input: Bytes): Bytes {
  const held = Buffer.allocUnsafeSlow(2 * TAIL);
  let length = 0;
  for await (const chunk of input) {
    for (let at = 0; at < chunk.length;) {
      if (length === held.length) {
        yield held.subarray(0, TAIL);
        length = held.copy(held, 0, TAIL);
      }
      const copied = chunk.copy(held, length, at);
      at += copied;
      length += copied;
    }
  }
  yield* upToLastFooter(held.subarray(0, length));
}

async function* upToLastFooter(tail: Buffer): Bytes {
  const end = findLastFooterEnd(tail) ?? tail.length;
  const rest = new ByteReader(bytesOf(tail.subarray(end)));
  await rest.skipZeros();
  const next = await rest.peek(SIGNATURE.length);
  const isCutStream = next.length > 0 && matchesSoFar(SIGNATURE, next);
  yield isCutStream ? tail : tail.subarray(0, end);
  if (next.length > 0 && !isCutStream) throw new TrailingData();
}

function findLastFooterEnd(tail: Buffer): number | undefined {
  for (let at = tail.lastIndexOf(FOOTER.end); at > 0; at = tail.lastIndexOf(FOOTER.end, at - 1)) {
    const end = at + FOOTER.end.length;
    if (end < FOOTER.size) break;
    const footer = tail.subarray(end - FOOTER.size, end);
    if (footer.readUInt32LE() === crc32(footer.subarray(4, 10))) return end;
  }
  return undefined;
}
