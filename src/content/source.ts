import type { Stats } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { readRange, type Bytes } from '../common/bytes.js';
import { aboutFile, ArcteeError, cannot, errorCode, ignore, reasonOf, systemError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { escapeText, quote } from '../common/text.js';
import { LARGEST_WINDOW_LOG } from '../formats/zstd/window.js';
import { deleteExport } from '../storage/delete.js';
import { isStillAt } from '../storage/identity.js';
import { Spool } from '../storage/spool.js';
import { hasProc, pathOfDescriptor } from '../system/proc.js';

/** An open file that can be read any number of times, and stays the same file if its name is replaced meanwhile. */
export interface Source {
  /** The file's name, used in messages and for its extension. */
  name: string;
  handle: FileHandle;
  stats: Stats;
  /** A path by which other programs can open the file. */
  path: string;
  signal?: AbortSignal;
  /** If this source is decrypted content, the encrypted file that it comes from. */
  stored?: Source;
  /**
   * If this source is a verified copy of a bundle's member, the bundle's path. The content is then already
   * decompressed, although `name` may still have a compressor's extension.
   */
  bundle?: string;
  read(): Bytes;
  close(): Promise<void>;
}

const LONGEST_REASON = 800;

/** zstd also gives these errors for an intact file that needs another file to be decoded. */
const MAY_NEED_BASE = /corruption detected|corrupted block/i;
const BASE_HINT = ' If it was made with `zstd --patch-from` or `-D`, it may be intact: give zstd that option again.';

/** Error messages which mean that a decoder has reached a limit. The file itself may be intact. */
const LIMITS: [said: RegExp, meaning: string, hint: string][] = [
  [
    /frame requires too much memory|window size larger than/i,
    `its zstd window is larger than ${2 ** (LARGEST_WINDOW_LOG - 30)} GiB, the most that libzstd decodes on this machine`,
    'Use the program that wrote it.',
  ],
  [/dictionary mismatch/i, 'it was compressed with a zstd dictionary', 'Use `zstd -d -D DICTIONARY`.'],
  [
    /cannot allocate memory|not enough memory|out of memory|memory usage limit/i,
    'its decoder ran out of memory',
    'Read it on a machine with more memory.',
  ],
];

export async function openSource(name: string, signal?: AbortSignal): Promise<Source> {
  const failed = cannot(`read ${quote(name)}`);
  const handle = await open(rawPath(name)).catch(failed);
  const stats = await handle.stat();
  const close = (): Promise<void> => handle.close().catch(ignore);
  if (stats.isFile()) {
    const path = hasProc() ? pathOfDescriptor(handle.fd) : resolve(name);
    return { name, handle, stats, path, signal, read: () => readRange(handle, 0, stats.size, signal), close };
  }
  // A pipe, as from `<(ssh host cat export.zst)`, can be read only once.
  const spool = await Spool.create(tmpdir());
  try {
    await spool.write(handle.createReadStream({ signal }));
    return await spoolSource(spool, name, signal);
  } catch (error) {
    await spool.discard();
    return failed(error);
  } finally {
    await close();
  }
}

/** Returns the file as it is stored on disk, before any decryption. */
export function storedFile(source: Source): Source {
  return source.stored ?? source;
}

export async function spoolSource(spool: Spool, name: string, signal?: AbortSignal): Promise<Source> {
  await spool.finishWriting();
  const { handle, path } = spool;
  const stats = await handle.stat();
  return { name, handle, stats, path, signal, read: () => spool.read(signal), close: () => spool.discard() };
}

export async function withSource<T>(
  name: string,
  signal: AbortSignal | undefined,
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const source = await openSource(name, signal);
  return use(source).finally(() => source.close());
}

/** Deletes the file and its checksum file. Throws instead if the file was changed or replaced after it was opened. */
export async function removeSource(source: Source): Promise<void> {
  const { name, handle, stats, bundle, signal } = storedFile(source);
  if (bundle !== undefined)
    throw new ArcteeError('refused', `kept ${quote(name)}, as it is in the bundle ${quote(bundle)}`);
  const now = await stat(name).catch(cannot(`delete ${quote(name)}`));
  const looksUnchanged = now.size === stats.size && now.mtimeMs === stats.mtimeMs;
  if (looksUnchanged && (await isStillAt(name, handle, signal))) return deleteExport(name);
  throw new ArcteeError('refused', `kept ${quote(name)}, as it changed while it was read`, { hint: 'Try again.' });
}

/**
 * Turns a reader's error into an error that names the file. Anything other than an ArcteeError, a system error or a
 * decoder's limit counts as damage to the file.
 */
export function readError(source: Pick<Source, 'name' | 'signal' | 'stored'>, error: unknown): Error {
  const { name, signal } = source.stored ?? source;
  if (signal?.aborted) return signal.reason as Error;
  if (error instanceof ArcteeError) return aboutFile(error, 'read', name);
  if (/^E[A-Z]+$/.test(errorCode(error) ?? '')) return systemError(`read ${quote(name)}`, error);
  const reason = escapeText(reasonOf(error).slice(0, LONGEST_REASON));
  const [, limit, hint] = LIMITS.find(([pattern]) => pattern.test(reason)) ?? [];
  if (limit !== undefined) return new ArcteeError('refused', `cannot read ${quote(name)}: ${limit}`, { hint });
  return new ArcteeError('damaged', `${quote(name)} is damaged or cut short: ${reason}`, {
    hint: `Use another copy, or an earlier export.${MAY_NEED_BASE.test(reason) ? BASE_HINT : ''}`,
    cause: error,
  });
}
