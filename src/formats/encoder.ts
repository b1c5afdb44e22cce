import { availableParallelism } from 'node:os';
import { peek, type Bytes } from '../common/bytes.js';
import { usageError } from '../common/errors.js';
import { option, type GivenOptions } from '../options/declare.js';
import { NUMBER } from '../options/values.js';
import { requireEngine } from './engine.js';
import { encodingName } from './names.js';
import { beginsSignature, hasSignature, isTar, SIGNATURE_HEAD, TAR_HEAD } from './signatures.js';
import { FORMATS, TAR } from './table.js';
import type { Encoding, Members } from './types.js';

/** The compression level and the number of threads. The allowed values depend on the format: see `checkTuning`. */
export const TUNING_OPTIONS = {
  level: option('--level', NUMBER, 'Compression level (for the ranges, run: arctee formats)'),
  threads: option('--threads', NUMBER, 'Number of compression threads (default: one for each core, at most 4)'),
};

export type Tuning = GivenOptions<typeof TUNING_OPTIONS>;

/**
 * What to do with a command's output: store it unchanged, compress it, or pack it as an archive's member. Packing must
 * wait until the member's name and size are known.
 */
export type Treatment = 'store' | 'compress' | 'pack';

export interface Encoder {
  format: string;
  /** The engine and its settings, as text for messages. */
  description: string;
  /** Chooses the treatment from the first bytes. The returned `bytes` is the complete input, including those bytes. */
  choose(input: Bytes): Promise<{ treatment: Treatment; bytes: Bytes }>;
  compress(input: Bytes, signal?: AbortSignal): Bytes;
  pack(members: Members, folder: string, signal?: AbortSignal): Bytes;
}

const MAX_THREADS = 200;
const MAX_DEFAULT_THREADS = 4;

export function defaultThreads(): number {
  return Math.min(availableParallelism(), MAX_DEFAULT_THREADS);
}

export function checkTuning(encoding: Encoding, { level, threads }: Tuning): void {
  const { levels, threaded } = encoding.compressor ?? encoding.container ?? {};
  const name = encoding.compressor?.name ?? encoding.container?.name ?? 'an uncompressed file';
  if (level !== undefined && !levels) {
    throw usageError(`${name} has no levels`, 'Drop --level, or choose another format by extension or with -c.');
  }
  if (level !== undefined && levels && !(Number.isInteger(level) && level >= levels.min && level <= levels.max)) {
    throw usageError(`${name} has no level ${level}`, `Give --level ${levels.min} to ${levels.max}.`);
  }
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS)) {
    throw usageError(`cannot use ${threads} threads`, `Give --threads 1 to ${MAX_THREADS}, or leave it out.`);
  }
  if (threads !== undefined && threads > 1 && !threaded) {
    const others = FORMATS.filter((format) => format.threaded).map((format) => format.name);
    const choices = `${others.slice(0, -1).join(', ')} or ${others.at(-1)}`;
    throw usageError(`${name} is written on one thread`, `Drop --threads, or choose ${choices}.`);
  }
}

/**
 * Loads the engines for an encoding. `inferred` means that the encoding came from a file name. Input that is already in
 * that format is then stored unchanged.
 */
export async function createEncoder(
  encoding: Encoding,
  tuning: Tuning,
  inferred: boolean,
  signal?: AbortSignal,
): Promise<Encoder> {
  const { container, compressor } = encoding;
  const outer = compressor ?? container;
  const codec = compressor && (await requireEngine(compressor, { toWrite: true, signal }));
  const packer = container && (await requireEngine(container, { toWrite: true, signal }));
  const level = tuning.level ?? outer?.levels?.defaultLevel ?? 0;
  const threads = outer?.threaded && !codec?.engine.singleThreaded ? (tuning.threads ?? defaultThreads()) : 1;
  const compress = (bytes: Bytes, signal?: AbortSignal): Bytes =>
    codec ? codec.engine.encode(bytes, { level, threads, signal }) : bytes;
  const details = [outer?.levels && `level ${level}`, outer?.threaded && `threads ${threads}`].filter(Boolean);
  return {
    format: encodingName(encoding),
    description: [encodingName(encoding), ...(outer ? [`engine ${(codec ?? packer)?.name}`] : []), ...details].join(
      ', ',
    ),
    async choose(input) {
      if (!outer) return { treatment: 'store', bytes: input };
      // Wait only for the bytes that are needed to decide, so that compression starts at a slow command's first line.
      const { head, bytes } = await peek(input, (start) =>
        container === TAR ? start.length >= TAR_HEAD : start.length >= SIGNATURE_HEAD || !beginsSignature(outer, start),
      );
      if (inferred && hasSignature(outer, head)) return { treatment: 'store', bytes };
      if (container && !(container === TAR && isTar(head))) return { treatment: 'pack', bytes };
      return { treatment: compressor ? 'compress' : 'store', bytes };
    },
    compress,
    pack(members, folder, signal) {
      if (!packer) throw new Error(`${encodingName(encoding)} holds no members`);
      return compress(packer.engine.pack(members, { level, threads, folder, signal }), signal);
    },
  };
}
