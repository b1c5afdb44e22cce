// The two ways to call libzstd in this process.
import { ignore } from '../../common/errors.js';
import { loadLibzstd } from '../../system/libzstd.js';
import type { Codec } from '../types.js';
import { zstdCodec } from './stream.js';

/** Loading it is the only test: npm may have installed the package without building it. */
export async function loadAddon(): Promise<Codec | undefined> {
  // The addon's own stream classes allocate for each chunk. Its binding lets one buffer serve throughout.
  const binding = await import('zstd-napi/binding.js').catch(ignore);
  if (!binding) return undefined;
  const { CCtx, DCtx } = binding.default;
  return zstdCodec({ createCompressor: () => new CCtx(), createDecompressor: () => new DCtx() });
}

export function loadSystemLibrary(): Codec | undefined {
  const library = loadLibzstd();
  return library && zstdCodec(library);
}
