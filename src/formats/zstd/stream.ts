// This folder has the zstd engines. This file has the streaming loops for libzstd, which native.ts loads from the addon
// or from the system. zlib.ts uses Node's own zstd, and arguments.ts has the options for the zstd program. frames.ts
// finds the frame boundaries, so that every engine detects truncation and trailing data.
import { peek, type Bytes } from '../../common/bytes.js';
import { ArcteeError, reasonOf } from '../../common/errors.js';
import { createPacer } from '../../common/timers.js';
import type { ZstdCompressor, ZstdDecompressor, ZstdLibrary } from '../../system/libzstd.js';
import type { Codec, Settings } from '../types.js';
import { LARGEST_WINDOW_LOG } from './window.js';

/** Constants from zstd.h, with their original names. */
export const ZSTD = {
  ZSTD_c_compressionLevel: 100,
  ZSTD_c_windowLog: 101,
  ZSTD_c_enableLongDistanceMatching: 160,
  ZSTD_c_checksumFlag: 201,
  ZSTD_c_nbWorkers: 400,
  ZSTD_c_jobSize: 401,
  ZSTD_d_windowLogMax: 100,
  ZSTD_e_continue: 0,
  ZSTD_e_end: 2,
} as const;

const OUTPUT_SIZE = 1024 * 1024;
/** Small enough to be still in the processor's cache when it is used. */
const DECODED_CHUNK_SIZE = 256 * 1024;
/** The call that ends a frame blocks until its output is full. At the slow levels, a small buffer keeps it short. */
const SLOW_END_BUFFER_SIZE = 1024;
/** At the fast levels libzstd would take 8 MiB or more for a job, and buffer five or more such jobs. */
const JOB_SIZE = 2.5 * 1024 * 1024;
const SMALL_EXPORT = 128 * 1024;
const LAST_FAST_LEVEL = 8;
/** Freeing a context waits for its workers, and at the slow levels an abandoned job can run this long. */
const SLOW_JOB_TIME = 120_000;

export function zstdCodec(library: ZstdLibrary): Codec {
  const threaded = hasThreads(library);
  return {
    singleThreaded: !threaded,
    encode: (input, settings) => encode(library, input, { ...settings, threads: threaded ? settings.threads : 0 }),
    decode: (input) => decode(library, input),
  };
}

/** Distributions often built libzstd without threads before version 1.5. */
function hasThreads(library: ZstdLibrary): boolean {
  const context = library.createCompressor();
  try {
    context.setParameter(ZSTD.ZSTD_c_nbWorkers, 1);
    return true;
  } catch {
    return false;
  } finally {
    context.free();
  }
}

async function* encode(library: ZstdLibrary, input: Bytes, settings: Settings): Bytes {
  const { head, bytes } = await peek(input, (start) => start.length >= SMALL_EXPORT);
  const context = library.createCompressor();
  let finished = false;
  try {
    configure(context, settings, head.length < SMALL_EXPORT ? head.length : undefined);
    yield* compress(context, bytes, settings);
    finished = true;
  } catch (error) {
    if (error instanceof ArcteeError || !/not enough memory/.test(reasonOf(error))) throw error;
    throw new ArcteeError('system', 'the compressor zstd ran out of memory', { hint: 'Lower --level or --threads.' });
  } finally {
    if (finished || settings.level <= LAST_FAST_LEVEL) context.free();
    else setTimeout(() => context.free(), SLOW_JOB_TIME).unref();
  }
}

/**
 * Sets the parameters. `smallSize` is the input's size, given only if the input is so small that starting the workers
 * would take longer than compressing it.
 */
function configure(context: ZstdCompressor, settings: Settings, smallSize: number | undefined): void {
  const { level, threads, windowLog } = settings;
  context.setParameter(ZSTD.ZSTD_c_compressionLevel, level);
  context.setParameter(ZSTD.ZSTD_c_checksumFlag, 1);
  if (smallSize !== undefined) context.setPledgedSrcSize(smallSize);
  if (windowLog !== undefined) {
    context.setParameter(ZSTD.ZSTD_c_enableLongDistanceMatching, 1);
    context.setParameter(ZSTD.ZSTD_c_windowLog, windowLog);
    return;
  }
  if (smallSize !== undefined || threads === 0) return;
  context.setParameter(ZSTD.ZSTD_c_nbWorkers, threads);
  if (level <= LAST_FAST_LEVEL) context.setParameter(ZSTD.ZSTD_c_jobSize, JOB_SIZE);
}

/** Yields output only in full buffers until the input ends: the workers get no new job while output is written. */
async function* compress(context: ZstdCompressor, input: Bytes, { level, signal }: Settings): Bytes {
  const output = Buffer.allocUnsafeSlow(OUTPUT_SIZE);
  const pauseIfDue = createPacer(signal);
  let filled = 0;
  for await (let chunk of input) {
    while (chunk.length > 0) {
      const [, produced, consumed] = context.compressStream2(output.subarray(filled), chunk, ZSTD.ZSTD_e_continue);
      chunk = chunk.subarray(consumed);
      filled += produced;
      if (filled === output.length) {
        yield output.subarray(0, filled);
        filled = 0;
      }
      await pauseIfDue();
    }
  }
  yield output.subarray(0, filled);
  const endBuffer = level <= LAST_FAST_LEVEL ? output : output.subarray(0, SLOW_END_BUFFER_SIZE);
  for (;;) {
    const [left, produced] = context.compressStream2(endBuffer, Buffer.alloc(0), ZSTD.ZSTD_e_end);
    yield endBuffer.subarray(0, produced);
    if (left === 0) return;
    await pauseIfDue();
  }
}

async function* decode(library: ZstdLibrary, input: Bytes): Bytes {
  const context = library.createDecompressor();
  try {
    context.setParameter(ZSTD.ZSTD_d_windowLogMax, LARGEST_WINDOW_LOG);
    yield* decompress(context, input);
  } finally {
    context.free();
  }
}

async function* decompress(context: ZstdDecompressor, input: Bytes): Bytes {
  const output = Buffer.allocUnsafeSlow(DECODED_CHUNK_SIZE);
  let inFrame = true;
  for await (let chunk of input) {
    // A full buffer may mean that more is waiting, even when the input is used up.
    let full = false;
    while (chunk.length > 0 || (full && inFrame)) {
      const [left, produced, consumed] = context.decompressStream(output, chunk);
      chunk = chunk.subarray(consumed);
      inFrame = left > 0;
      full = produced === output.length;
      if (produced > 0) yield output.subarray(0, produced);
    }
  }
  if (inFrame) throw new Error('unexpected end of file');
}
