import zlib from 'node:zlib';
import { ByteReader } from '../../common/byte-reader.js';
import type { Bytes } from '../../common/bytes.js';
import type { Codec, Settings } from '../types.js';
import { CHUNK_SIZE, throughZlib } from './zlib-stream.js';
import { LARGEST_WINDOW_LOG } from './zstd-window.js';

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const RLE_BLOCK = 1;

/** Node has zstd from 22.15 on. */
export const zstd: Codec | undefined =
  'createZstdCompress' in zlib ? { singleThreaded: true, encode, decode } : undefined;

/** Never with ZSTD_c_nbWorkers: Node then ends the stream early and the file is cut short. */
function encode(input: Bytes, { level, signal }: Settings): Bytes {
  const params = { [zlib.constants.ZSTD_c_compressionLevel]: level, [zlib.constants.ZSTD_c_checksumFlag]: 1 };
  return throughZlib(input, zlib.createZstdCompress({ params, chunkSize: CHUNK_SIZE }), signal);
}

/** Node's decoder may stop after one frame and overlook a cut, so the frames are measured here. */
async function* decode(input: Bytes, signal?: AbortSignal): Bytes {
  const params = { [zlib.constants.ZSTD_d_windowLogMax]: LARGEST_WINDOW_LOG };
  const reader = new ByteReader(input);
  try {
    do {
      const magic = await reader.exactly(4);
      if (magic.readUInt32LE() === FRAME_MAGIC) {
        yield* throughZlib(frame(magic, reader), zlib.createZstdDecompress({ params, chunkSize: CHUNK_SIZE }), signal);
      } else if (magic.readUInt32LE() >>> 4 === SKIPPABLE_MAGIC) {
        const size = (await reader.exactly(4)).readUInt32LE();
        await reader.skipTo(reader.position + size);
      } else throw new Error('unknown frame descriptor');
    } while (!(await reader.atEnd()));
  } finally {
    await reader.close();
  }
}

/** The bytes of one frame, by the layout in RFC 8878, section 3.1.1. */
async function* frame(magic: Buffer, reader: ByteReader): Bytes {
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
