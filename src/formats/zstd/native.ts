// The two ways to call libzstd in this process: through the zstd-napi addon, or through the system's library.
import { ignore } from '../../common/errors.js';
import { MINUTE } from '../../common/time.js';
import { loadLibzstd } from '../../system/libzstd.js';
import type { Codec } from '../types.js';
import { zstdCodec } from './stream.js';

const SPARE_LIFETIME = MINUTE;

let addon: Promise<Codec | undefined> | undefined;

/** Returns the same codec to all callers, so that they share its contexts. */
export function loadAddon(): Promise<Codec | undefined> {
  addon ??= importAddon();
  return addon;
}

/** Returns undefined if the addon fails to load. npm may have installed the package without building it. */
async function importAddon(): Promise<Codec | undefined> {
  // The addon's own stream classes allocate a buffer for each chunk. With its binding, one buffer can be reused.
  const binding = await import('zstd-napi/binding.js').catch(ignore);
  if (!binding) return undefined;
  const { CCtx, DCtx, ResetDirective } = binding.default;
  const reset = ResetDirective.sessionAndParameters;
  return zstdCodec({
    createCompressor: recycling(() => new CCtx(), reset),
    createDecompressor: recycling(() => new DCtx(), reset),
  });
}

/**
 * Wraps `create` so that contexts are reused. Only the garbage collector frees the addon's contexts, and their windows
 * would pile up until it runs. So `free` keeps a context for the next caller, and drops it if no caller comes in time.
 */
function recycling<Context extends { reset(what: number): void }>(
  create: () => Context,
  reset: number,
): () => Context & { free(): void } {
  const spares: Context[] = [];
  const expiry = setTimeout(() => spares.splice(0), SPARE_LIFETIME).unref();
  return () => {
    const context = spares.pop() ?? create();
    context.reset(reset);
    const free = (): void => {
      spares.push(context);
      expiry.refresh();
    };
    return Object.assign(context, { free });
  };
}

export function loadSystemLibrary(): Codec | undefined {
  const library = loadLibzstd();
  return library && zstdCodec(library);
}
