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
  /** Its hidden name, where the file system has no files without one. */
  hidden?: string;
}

/** A temporary file that only its owner can read. On Linux it has no name: nobody sees it, and it dies with us. */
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

  /** For plain text that is to be encrypted: it keeps no name, whatever the file system. Its `path` may not work. */
  static async createUnnamed(folder: string): Promise<Spool> {
    const spool = await Spool.create(folder);
    if (spool.file.hidden !== undefined) await unlink(spool.file.hidden).catch(ignore);
    return spool;
  }

  get handle(): FileHandle {
    return this.file.handle;
  }

  /** A path by which it can be opened again, by other programs too. */
  get path(): string {
    return this.file.hidden === undefined ? pathOfDescriptor(this.handle.fd) : resolve(this.file.hidden);
  }

  async write(bytes: Bytes): Promise<void> {
    for await (const chunk of bytes) await this.append(chunk);
  }

  /** To call before `handle` or `path` is read. A spool can be read at any time, but a staged file cannot. */
  async finishWriting(): Promise<void> {}

  async *read(signal?: AbortSignal): Bytes {
    await this.finishWriting();
    yield* readRange(this.handle, 0, this.size, signal);
  }

  /** Always safe to call, and it never fails. */
  async discard(): Promise<void> {
    await discardFile(this.file);
  }

  protected async append(chunk: Buffer): Promise<void> {
    // A disk that is filling up takes part of a write and reports no error until the next.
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
      // Some mounts treat a file like a pipe, and take no position.
      if (errorCode(error) !== 'ESPIPE' || !this.#canSeek) throw error;
      this.#canSeek = false;
      return this.#writeSome(bytes);
    }
  }
}

/** Undefined where the file system has no such files, or there is no /proc through which to reach one again. */
export async function openNamelessFile(folder: string): Promise<SpoolFile | undefined> {
  if (!hasProc()) return undefined;
  const handle = await open(folder, O_TMPFILE | constants.O_RDWR, 0o600).catch(ignore);
  return handle && { handle };
}

export async function openHiddenFile(folder: string): Promise<Required<SpoolFile>> {
  const hidden = hiddenPath(folder);
  const handle = await open(hidden, 'wx+', 0o600)
    // A mount may open a file either for reading or for writing.
    .catch(() => open(hidden, 'wx', 0o600))
    .catch(cannot(`write in ${quote(folder)}`));
  return { hidden, handle };
}

export async function discardFile(file: SpoolFile): Promise<void> {
  // Closed first: NFS and FUSE keep a file that is unlinked while open under another name.
  await file.handle.close().catch(ignore);
  if (file.hidden !== undefined) await unlink(file.hidden).catch(ignore);
  file.hidden = undefined;
}
