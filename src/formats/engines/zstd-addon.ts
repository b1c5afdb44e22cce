// The addon's own stream classes allocate for each chunk. Its binding lets one buffer serve throughout.
import type Binding from 'zstd-napi/binding.js';
import { peek, type Bytes } from '../../common/bytes.js';
import type { Codec, Settings } from '../types.js';

type Addon = typeof Binding;

/** The calls block, and ending a frame returns only when this is full: small enough to keep signals prompt. */
const OUTPUT_SIZE = 256 * 1024;
/** At the fast levels libzstd would take four times this, and buffer five or more such jobs. */
const SMALL_JOB = 2 * 1024 * 1024;
const SMALL_EXPORT = 128 * 1024;
const LAST_FAST_LEVEL = 8;

/** Loading it is the only test: npm may have installed the package without building it. */
export async function loadAddon(): Promise<Codec | undefined> {
  const loaded = await import('zstd-napi/binding.js').catch(() => undefined);
  if (!loaded) return undefined;
  const addon = loaded.default;
  return { encode: (input, settings) => encode(addon, input, settings), decode: (input) => decode(addon, input) };
}

async function* encode(
  { CCtx, CParameter, EndDirective }: Addon,
  input: Bytes,
  { level, threads, signal }: Settings,
): Bytes {
  // Starting the workers would take longer than all of a small export.
  const { head, bytes } = await peek(input, (start) => start.length >= SMALL_EXPORT);
  const isSmall = head.length < SMALL_EXPORT;
  const context = new CCtx();
  context.setParameter(CParameter.compressionLevel, level);
  context.setParameter(CParameter.checksumFlag, 1);
  if (isSmall) context.setPledgedSrcSize(head.length);
  else context.setParameter(CParameter.nbWorkers, threads);
  if (level <= LAST_FAST_LEVEL) context.setParameter(CParameter.jobSize, SMALL_JOB);
  const output = Buffer.allocUnsafeSlow(OUTPUT_SIZE);
  for await (let chunk of bytes) {
    while (chunk.length > 0) {
      const [, produced, consumed] = context.compressStream2(output, chunk, EndDirective.continue);
      chunk = chunk.subarray(consumed);
      if (produced > 0) yield output.subarray(0, produced);
      signal?.throwIfAborted();
    }
  }
  for (let left = 1, produced; left > 0; signal?.throwIfAborted()) {
    [left, produced] = context.compressStream2(output, Buffer.alloc(0), EndDirective.end);
    yield output.subarray(0, produced);
  }
}

async function* decode({ DCtx, DParameter }: Addon, input: Bytes): Bytes {
  const context = new DCtx();
  context.setParameter(DParameter.windowLogMax, 31);
  const output = Buffer.allocUnsafeSlow(OUTPUT_SIZE);
  let inFrame = true;
  for await (let chunk of input) {
    // A full buffer may mean that more is waiting, even when the input is used up.
    for (let full = false; chunk.length > 0 || (full && inFrame);) {
      const [left, produced, consumed] = context.decompressStream(output, chunk);
      chunk = chunk.subarray(consumed);
      inFrame = left > 0;
      full = produced === output.length;
      if (produced > 0) yield output.subarray(0, produced);
    }
  }
  if (inFrame) throw new Error('unexpected end of file');
}
