import { constants } from 'node:fs';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { resolve } from 'node:path';
import { readRange, type Bytes } from '../common/bytes.js';
import { cannot, errorCode, ignore } from '../common/errors.js';
import { quote } from '../common/text.js';
import { LINUX } from '../system/constants.js';
import { hasProc, pathOfDescriptor } from '../system/proc.js';
import { hiddenPath } from './hidden.js';

const O_TMPFILE = LINUX.__O_TMPFILE | constants.O_DIRECTORY;

export interface SpoolFile {
  handle: FileHandle;
  /** The file's hidden path. Undefined if the file has no name. */
  hidden?: string;
}

/**
 * A temporary file that only its owner can read. On Linux it usually has no name, so nobody sees it in the folder and
 * it disappears when this process ends.
 */
export class Spool {
  size = 0;
  protected readonly folder: string;
  protected file: SpoolFile;
  #canSeek = true;

  protected constructor(folder: string, file: SpoolFile) {
    this.folder = folder;
    this.file = file;
  }

  static async create(folder: string): Promise<Spool> {
    const nameless = await openNamelessFile(folder);
    return new Spool(folder, nameless ?? (await openHiddenFile(folder)));
  }

  /**
   * Creates a spool that has no name on any file system, for plain text that will be encrypted. Its `path` may not
   * work.
   */
  static async createUnnamed(folder: string): Promise<Spool> {
    const spool = await Spool.create(folder);
    if (spool.file.hidden !== undefined) await unlink(spool.file.hidden).catch(ignore);
    return spool;
  }

  get handle(): FileHandle {
    return this.file.handle;
  }

  /** A path by which this process or another program can open the file again. */
  get path(): string {
    return this.file.hidden === undefined ? pathOfDescriptor(this.handle.fd) : resolve(this.file.hidden);
  }

  async write(bytes: Bytes): Promise<void> {
    for await (const chunk of bytes) await this.append(chunk);
  }

  /** Call this before reading from `handle` or `path`. A plain spool needs nothing here, but a `StagedFile` does. */
  async finishWriting(): Promise<void> {}

  async *read(signal?: AbortSignal): Bytes {
    await this.finishWriting();
    yield* readRange(this.handle, 0, this.size, signal);
  }

  /** Closes and deletes the temporary file. It is always safe to call, and never fails. */
  async discard(): Promise<void> {
    await discardFile(this.file);
  }

  protected async append(chunk: Buffer): Promise<void> {
    // A disk that is filling up accepts part of a write, and reports an error only on the next write.
    for (let done = 0; done < chunk.length;) {
      const count = await this.#writeSome(chunk.subarray(done)).catch(cannot(`write in ${quote(this.folder)}`));
      done += count;
      this.size += count;
    }
  }

  async #writeSome(bytes: Buffer): Promise<number> {
    try {
      const { bytesWritten } = await this.handle.write(bytes, 0, bytes.length, this.#canSeek ? this.size : null);
      if (bytesWritten === 0) throw new Error('the disk accepts no more data');
      return bytesWritten;
    } catch (error) {
      // Some mounts treat a file like a pipe, and refuse a write at a given position.
      if (errorCode(error) !== 'ESPIPE' || !this.#canSeek) throw error;
      this.#canSeek = false;
      return this.#writeSome(bytes);
    }
  }
}

/**
 * Opens a temporary file that has no name. Returns undefined if the file system does not support that, or if there is
 * no /proc through which to reach the file again.
 */
export async function openNamelessFile(folder: string): Promise<SpoolFile | undefined> {
  if (!hasProc()) return undefined;
  const handle = await open(folder, O_TMPFILE | constants.O_RDWR, 0o600).catch(ignore);
  return handle && { handle };
}

export async function openHiddenFile(folder: string): Promise<Required<SpoolFile>> {
  const hidden = hiddenPath(folder);
  const handle = await open(hidden, 'wx+', 0o600)
    // Some mounts can open a file for reading or for writing, but not for both.
    .catch(() => open(hidden, 'wx', 0o600))
    .catch(cannot(`write in ${quote(folder)}`));
  return { hidden, handle };
}

export async function discardFile(file: SpoolFile): Promise<void> {
  // Close first: if a file is unlinked while open, NFS and FUSE keep it under another name.
  await file.handle.close().catch(ignore);
  if (file.hidden !== undefined) await unlink(file.hidden).catch(ignore);
  file.hidden = undefined;
}
