import zlib from 'node:zlib';
import type { Bytes } from '../../common/bytes.js';
import type { Codec, Settings } from '../types.js';
import { CHUNK_SIZE, throughZlib } from '../engines/zlib-stream.js';
import { readFrames } from './frames.js';
import { LARGEST_WINDOW_LOG } from './window.js';

/** Node has zstd from 22.15 on. */
export const zstd: Codec | undefined =
  'createZstdCompress' in zlib ? { singleThreaded: true, encode, decode } : undefined;

/** Never set ZSTD_c_nbWorkers here: Node then ends the stream early, and the file is truncated. */
function encode(input: Bytes, { level, windowLog, signal }: Settings): Bytes {
  const params = { [zlib.constants.ZSTD_c_compressionLevel]: level, [zlib.constants.ZSTD_c_checksumFlag]: 1 };
  if (windowLog !== undefined) {
    params[zlib.constants.ZSTD_c_enableLongDistanceMatching] = 1;
    params[zlib.constants.ZSTD_c_windowLog] = windowLog;
  }
  return throughZlib(input, zlib.createZstdCompress({ params, chunkSize: CHUNK_SIZE }), signal);
}

/** Decodes frame by frame, because Node's decoder may stop after one frame and overlook a truncation. */
async function* decode(input: Bytes, signal?: AbortSignal): Bytes {
  const params = { [zlib.constants.ZSTD_d_windowLogMax]: LARGEST_WINDOW_LOG };
  for await (const frame of readFrames(input)) {
    yield* throughZlib(frame, zlib.createZstdDecompress({ params, chunkSize: CHUNK_SIZE }), signal);
  }
}
