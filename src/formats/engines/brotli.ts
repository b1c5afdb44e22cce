import { constants, createBrotliCompress, createBrotliDecompress } from 'node:zlib';
import type { Codec } from '../types.js';
import { CHUNK_SIZE, throughZlib } from './zlib-stream.js';

export const brotli: Codec = {
  encode(input, { level, signal }) {
    const params = { [constants.BROTLI_PARAM_QUALITY]: level };
    return throughZlib(input, createBrotliCompress({ params, chunkSize: CHUNK_SIZE }), signal);
  },
  decode(input, signal) {
    const params = { [constants.BROTLI_DECODER_PARAM_LARGE_WINDOW]: 1 };
    return throughZlib(input, createBrotliDecompress({ params, chunkSize: CHUNK_SIZE }), signal);
  },
};
