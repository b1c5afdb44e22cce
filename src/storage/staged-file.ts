import { open, rename, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, errorCode, ignore, systemError } from '../common/errors.js';
import { quote } from '../common/text.js';
import { linuxCalls } from '../system/linux.js';
import { giveAccess, type Access } from './access/access.js';
import { syncFolder } from './folders.js';
import { hiddenPath } from './hidden.js';
import { moveIfFree } from './move.js';
import { discardFile, openHiddenFile, openNamelessFile, Spool, type SpoolFile } from './spool.js';
import { sameFile } from './target.js';

export interface PublishOptions {
  /** Whether a file of that name may be replaced. */
  replace: boolean;
  /** Without one the file stays private. */
  access?: Access;
  /** In place of the mode that comes with `access`. */
  mode?: number;
  times?: { atime: Date; mtime: Date };
  /** Runs when the data is on disk, just before it gets its name. It can still call that off by throwing. */
  beforeNaming?(): Promise<void>;
}

/** Flushing this often, beside the writes, leaves the last flush little to wait for. */
const FLUSH_EVERY = 8 * 1024 * 1024;

/** The only way that data gets a final name: all of it and durably, or not at all. */
export class StagedFile extends Spool {
  /** `lost` after a failed fsync: the kernel drops the pages it could not write, and a second fsync would succeed. */
  state: 'staged' | 'published' | 'lost' = 'staged';
  /** Whether the descriptor was opened by the hidden name, and for writing. */
  #writesByName = this.file.hidden !== undefined;
  #flushed = 0;
  #flushing: Promise<void> | undefined;
  #flushError: unknown;

  /**
   * The file is made in `near`, the existing folder nearest to its final place, and so on that file system and under
   * that default ACL. A hidden name for it lies in `folder`, where the next run looks for what a kill has left.
   */
  static override async create(folder: string, near = folder): Promise<StagedFile> {
    // Without linkat, a nameless file could only be copied.
    const nameless = linuxCalls() && (await openNamelessFile(near));
    return new StagedFile(folder, nameless ?? (await openHiddenFileVia(near, folder)));
  }

  /** False if the name is taken and may not be replaced. The file is then still staged. */
  async publish(target: string, options: PublishOptions): Promise<boolean> {
    // The long wait for the disk comes first, so that the hidden name lives only for a moment.
    await this.#flushing;
    await this.#flush(this.handle.datasync());
    this.#checkFlushes();
    const named = await this.#name(target, options).catch(cannot(`name the file ${quote(target)}`));
    if (!named) return false;
    this.file.hidden = undefined;
    this.state = 'published';
    const folderIsFlushed = await syncFolder(dirname(target));
    // Where a folder cannot be opened or flushed, most file systems record a rename along with the renamed file.
    if (!folderIsFlushed) await this.handle.sync().catch(ignore);
    return true;
  }

  protected override async append(chunk: Buffer): Promise<void> {
    this.#checkFlushes();
    await super.append(chunk);
    if (this.#flushing || this.size - this.#flushed < FLUSH_EVERY) return;
    this.#flushed = this.size;
    this.#flushing = this.#flush(this.handle.datasync()).then(() => (this.#flushing = undefined));
  }

  /** Linux reports a failed write-back to one fsync only, so each one's error is kept. */
  async #flush(syncing: Promise<void>): Promise<void> {
    await syncing.catch((error: unknown) => (this.#flushError ??= error));
  }

  #checkFlushes(): void {
    if (this.#flushError === undefined) return;
    this.state = 'lost';
    throw systemError(`flush the new file in ${quote(this.folder)} to disk`, this.#flushError);
  }

  async #name(target: string, options: PublishOptions): Promise<boolean> {
    this.file.hidden ??= (await this.#linkIn(this.folder)) ?? (await this.#linkIn(dirname(target)));
    if (this.file.hidden !== undefined) {
      try {
        return await this.#sealAndMove(this.file.hidden, target, options);
      } catch (error) {
        if (errorCode(error) !== 'EXDEV' && errorCode(error) !== 'ENOENT') throw error;
      }
    }
    // The target is on another file system, links are refused, or something has deleted the hidden name.
    // The open file still has the data.
    const copy = await this.#replaceWithCopyIn(dirname(target));
    return this.#sealAndMove(copy, target, options);
  }

  /** Gives the nameless file a hidden name, if that folder can take it. */
  async #linkIn(folder: string): Promise<string | undefined> {
    const hidden = hiddenPath(folder);
    try {
      await linuxCalls()?.linkOpenFile(this.handle.fd, hidden);
      return hidden;
    } catch {
      return undefined;
    }
  }

  async #sealAndMove(hidden: string, target: string, options: PublishOptions): Promise<boolean> {
    await this.#seal(hidden, options);
    await options.beforeNaming?.();
    if (!options.replace) return moveIfFree(hidden, target);
    await rename(hidden, target);
    return true;
  }

  /** This fsync must come while the file has a name: Btrfs skips a nameless file, and ext4 records it as deleted. */
  async #seal(hidden: string, options: PublishOptions): Promise<void> {
    // The reader is opened first, since the file's mode may then forbid it.
    const reader = this.#writesByName ? await this.#reopen(hidden) : undefined;
    try {
      await this.#setAttributes(hidden, options);
      await this.#flush(this.handle.sync());
    } finally {
      if (reader) await this.#stopWriting(reader);
    }
    this.#checkFlushes();
  }

  async #setAttributes(hidden: string, { access, mode, times }: PublishOptions): Promise<void> {
    if (access) await giveAccess(this.handle, hidden, access, mode);
    if (times) await this.handle.utimes(times.atime, times.mtime).catch(ignore);
  }

  async #reopen(hidden: string): Promise<FileHandle | undefined> {
    const reader = await open(hidden, 'r').catch(ignore);
    if (!reader || sameFile(await reader.stat().catch(ignore), await this.handle.stat())) return reader;
    await reader.close();
    return undefined;
  }

  /** Were the writer closed after the rename, a watcher of the folder would hear of the final name twice. */
  async #stopWriting(reader: FileHandle): Promise<void> {
    const writer = this.handle;
    this.file.handle = reader;
    this.#writesByName = false;
    // Some FUSE file systems store a file only as it closes, so a failure here counts as a failed flush.
    await this.#flush(writer.close());
  }

  /** Returns the hidden name of the copy. */
  async #replaceWithCopyIn(folder: string): Promise<string> {
    const copy = new StagedFile(folder, await openHiddenFile(folder));
    try {
      await copy.write(this.read());
      await copy.#flushing;
      copy.#checkFlushes();
    } catch (error) {
      await copy.discard();
      throw error;
    }
    await discardFile(this.file);
    this.file = copy.file;
    this.#writesByName = true;
    return this.file.hidden as string;
  }
}

/** Makes a hidden file in `near`, and moves it to `folder` unless that is on another file system. */
async function openHiddenFileVia(near: string, folder: string): Promise<SpoolFile> {
  const { handle, hidden } = await openHiddenFile(near);
  if (near === folder) return { handle, hidden };
  const moved = hiddenPath(folder);
  try {
    await rename(hidden, moved);
    return { handle, hidden: moved };
  } catch {
    return { handle, hidden };
  }
}
