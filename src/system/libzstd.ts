// The system's libzstd, behind the same methods as the contexts of the zstd-napi addon.
import type { LibraryHandle } from 'koffi';
import { loadKoffi, type Koffi } from './ffi.js';

/** The result of one call: the library's hint of how much is left, the bytes it wrote, and the bytes it read. */
type ZstdStep = [left: number, produced: number, consumed: number];

export interface ZstdLibrary {
  createCompressor(): ZstdCompressor;
  createDecompressor(): ZstdDecompressor;
}

export interface ZstdCompressor {
  setParameter(parameter: number, value: number): void;
  setPledgedSrcSize(size: number): void;
  compressStream2(output: Buffer, input: Buffer, directive: number): ZstdStep;
  free(): void;
}

export interface ZstdDecompressor {
  setParameter(parameter: number, value: number): void;
  decompressStream(output: Buffer, input: Buffer): ZstdStep;
  free(): void;
}

interface ZstdBuffer {
  bytes: Buffer;
  size: number;
  position: number;
}

const FILE_NAMES =
  process.platform === 'darwin'
    ? ['/opt/homebrew/lib/libzstd.1.dylib', '/usr/local/lib/libzstd.1.dylib']
    : ['libzstd.so.1'];
const RTLD_LAZY = 1;

let loaded: { library: ZstdLibrary | undefined } | undefined;

/**
 * Loads libzstd. Returns undefined if koffi or the library is missing, or if the library is older than 1.4 and so lacks
 * the functions that we use.
 */
export function loadLibzstd(): ZstdLibrary | undefined {
  loaded ??= { library: findLibrary() };
  return loaded.library;
}

function findLibrary(): Libzstd | undefined {
  const koffi = loadKoffi();
  if (!koffi || wouldMixWithNode(koffi)) return undefined;
  for (const fileName of FILE_NAMES) {
    try {
      return new Libzstd(koffi, fileName);
    } catch {
      continue;
    }
  }
  return undefined;
}

class Libzstd implements ZstdLibrary {
  readonly #functions: ReturnType<typeof declareFunctions>;

  constructor(koffi: Koffi, fileName: string) {
    // Node 22 exports its own zstd. With `deep`, the library's internal calls do not go to Node's functions.
    const library = koffi.load(fileName, { deep: true });
    this.#functions = declareFunctions(koffi, library);
    // koffi unloads a library when its thread ends, though zstd's workers may still run. This reference prevents it.
    koffi.load(null).func('void *dlopen(const char *name, int flags)')(fileName, RTLD_LAZY);
  }

  createCompressor(): ZstdCompressor {
    const { createCCtx, setCParameter, setPledgedSrcSize, compressStream2, freeCCtx } = this.#functions;
    const context = requireMemory(createCCtx());
    return {
      setParameter: (parameter, value) => this.#check(setCParameter(context, parameter, value)),
      setPledgedSrcSize: (size) => this.#check(setPledgedSrcSize(context, size)),
      compressStream2: (output, input, directive) =>
        this.#step(output, input, (to, from) => compressStream2(context, to, from, directive)),
      free: () => void freeCCtx(context),
    };
  }

  createDecompressor(): ZstdDecompressor {
    const { createDCtx, setDParameter, decompressStream, freeDCtx } = this.#functions;
    const context = requireMemory(createDCtx());
    return {
      setParameter: (parameter, value) => this.#check(setDParameter(context, parameter, value)),
      decompressStream: (output, input) => this.#step(output, input, (to, from) => decompressStream(context, to, from)),
      free: () => void freeDCtx(context),
    };
  }

  #step(output: Buffer, input: Buffer, call: (to: ZstdBuffer, from: ZstdBuffer) => unknown): ZstdStep {
    const to = { bytes: output, size: output.length, position: 0 };
    const from = { bytes: input, size: input.length, position: 0 };
    const left = this.#check(call(to, from));
    return [left, to.position, from.position];
  }

  #check(result: unknown): number {
    const { isError, getErrorName } = this.#functions;
    if (isError(result)) throw new Error(String(getErrorName(result)));
    return Number(result);
  }
}

type CFunction = (...args: unknown[]) => unknown;

// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- the type is this very list
function declareFunctions(koffi: Koffi, library: LibraryHandle) {
  const declare = (prototype: string): CFunction => library.func(prototype);
  // ZSTD_inBuffer and ZSTD_outBuffer have the same layout.
  const buffer = koffi.inout(koffi.pointer(koffi.struct({ bytes: 'void *', size: 'size_t', position: 'size_t' })));
  return {
    isError: declare('unsigned int ZSTD_isError(size_t code)'),
    getErrorName: declare('const char *ZSTD_getErrorName(size_t code)'),
    createCCtx: declare('void *ZSTD_createCCtx()'),
    freeCCtx: declare('size_t ZSTD_freeCCtx(void *context)'),
    setCParameter: declare('size_t ZSTD_CCtx_setParameter(void *context, int parameter, int value)'),
    setPledgedSrcSize: declare('size_t ZSTD_CCtx_setPledgedSrcSize(void *context, unsigned long long size)'),
    compressStream2: library.func('ZSTD_compressStream2', 'size_t', ['void *', buffer, buffer, 'int']) as CFunction,
    createDCtx: declare('void *ZSTD_createDCtx()'),
    freeDCtx: declare('size_t ZSTD_freeDCtx(void *context)'),
    setDParameter: declare('size_t ZSTD_DCtx_setParameter(void *context, int parameter, int value)'),
    decompressStream: library.func('ZSTD_decompressStream', 'size_t', ['void *', buffer, buffer]) as CFunction,
  };
}

/** Whether the library's internal calls would go to Node's own zstd. That happens on musl, which ignores `deep`. */
function wouldMixWithNode(koffi: Koffi): boolean {
  const node = koffi.load(null);
  const isMusl = process.platform === 'linux' && !hasSymbol(node, 'gnu_get_libc_version');
  const nodeSharesZstd = Reflect.get(process.config.variables, 'node_shared_zstd') === true;
  return isMusl && hasSymbol(node, 'ZSTD_compressStream2') && !nodeSharesZstd;
}

function hasSymbol(library: LibraryHandle, name: string): boolean {
  try {
    library.symbol(name);
    return true;
  } catch {
    return false;
  }
}

function requireMemory(context: unknown): unknown {
  if (context === null) throw new Error('Allocation error : not enough memory');
  return context;
}
