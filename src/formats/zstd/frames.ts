// Finds the frames of a zstd file without decoding them.
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';
import { matchesSoFar, hasNextStream } from '../trailing.js';

const FRAME_MAGIC = Buffer.of(0x28, 0xb5, 0x2f, 0xfd);
/** The last three bytes of a skippable frame's signature. The first byte is any from 0x50 to 0x5f. */
const SKIPPABLE_MAGIC = Buffer.of(0x2a, 0x4d, 0x18);
const RLE_BLOCK = 1;

/**
 * Yields each frame that is not skippable. Read a frame to its end before asking for the next. Throws on truncation and
 * on trailing data.
 */
export async function* readFrames(input: Bytes): AsyncIterable<Bytes> {
  const reader = new ByteReader(input);
  try {
    if (!beginsFrame(await reader.peek(4))) throw new Error('unknown frame descriptor');
    do {
      if (matchesSoFar(FRAME_MAGIC, await reader.peek(4))) yield readFrame(reader);
      else await skipFrame(reader);
    } while (await hasNextStream(reader, beginsFrame));
  } finally {
    await reader.close();
  }
}

/**
 * Yields the frames from `readFrames` as one stream. An empty skippable frame comes first, because some decoders treat
 * empty input as truncated.
 */
export async function* onlyFrames(input: Bytes): Bytes {
  yield Buffer.of(0x50, ...SKIPPABLE_MAGIC, 0, 0, 0, 0);
  for await (const frame of readFrames(input)) yield* frame;
}

function beginsFrame(head: Buffer): boolean {
  const isSkippable = (head[0] ?? 0) >> 4 === 5 && matchesSoFar(SKIPPABLE_MAGIC, head.subarray(1));
  return isSkippable || matchesSoFar(FRAME_MAGIC, head);
}

async function skipFrame(reader: ByteReader): Promise<void> {
  const header = await reader.exactly(8);
  await reader.skipTo(reader.position + header.readUInt32LE(4));
}

/** Yields the bytes of one frame. The layout is in RFC 8878, section 3.1.1. */
async function* readFrame(reader: ByteReader): Bytes {
  const magic = await reader.exactly(4);
  const descriptor = await reader.exactly(1);
  const flags = descriptor.readUInt8();
  const singleSegment = (flags >> 5) & 1;
  const sizeBytes = flags >> 6 === 0 ? singleSegment : 1 << (flags >> 6);
  const dictionaryBytes = (1 << (flags & 3)) >> 1;
  yield Buffer.concat([magic, descriptor, await reader.exactly(1 - singleSegment + dictionaryBytes + sizeBytes)]);
  for (let last = false; !last;) {
    const header = await reader.exactly(3);
    const fields = header.readUIntLE(0, 3);
    last = (fields & 1) === 1;
    yield header;
    yield* reader.take(((fields >> 1) & 3) === RLE_BLOCK ? 1 : fields >> 3);
  }
  if (flags & 4) yield await reader.exactly(4);
}
