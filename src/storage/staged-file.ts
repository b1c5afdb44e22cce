import { constants, type Stats } from 'node:fs';
import { open, rename, type FileHandle } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, errorCode, ignore, systemError, tolerate } from '../common/errors.js';
import { quote } from '../common/text.js';
import { linuxCalls } from '../system/linux.js';
import { giveAccess, type Access } from './access/access.js';
import { isOn } from './file-system.js';
import { syncFolder } from './folders.js';
import { hiddenPath } from './hidden.js';
import { isSurelySameFile } from './identity.js';
import { moveIfFree } from './move.js';
import { discardFile, openHiddenFile, openNamelessFile, Spool, type SpoolFile } from './spool.js';
import { entryAt } from './target.js';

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
  /** What `handle` is. A file that was made with a name is closed once it is written, and opened again for reading. */
  #handleKind: 'nameless' | 'writer' | 'reader' | 'closed' = this.file.hidden === undefined ? 'nameless' : 'writer';
  #flushed = 0;
  #flushing: Promise<void> | undefined;
  #flushError: unknown;

  /**
   * The file is made in `near`, the existing folder nearest to its final place, and so on that file system and under
   * that default ACL. A hidden name for it lies in `folder`, where the next run looks for what a kill has left.
   */
  static override async create(folder: string, near = folder): Promise<StagedFile> {
    // Without linkat, a nameless file could only be copied. On FUSE a file must be closed before it gets its name.
    const mayBeNameless = linuxCalls() !== undefined && !(await isOn('fuse', near));
    const nameless = mayBeNameless ? await openNamelessFile(near) : undefined;
    return new StagedFile(folder, nameless ?? (await openHiddenFileVia(near, folder)));
  }

  /**
   * Closes a file that was made with a name, and opens it for reading. NFS and FUSE may report a failed write only at
   * the close, and a cloud mount cannot read the file before it.
   */
  override async finishWriting(): Promise<void> {
    const { handle: writer, hidden } = this.file;
    await this.#flushing;
    if (this.#handleKind === 'writer' && hidden !== undefined && !(await isDeleted(hidden))) {
      await this.#flush(writer.sync());
      const written = await writer.stat().catch(ignore);
      await this.#flush(writer.close());
      const reader = written && (await reopen(hidden, written));
      this.file.handle = reader ?? writer;
      this.#handleKind = reader ? 'reader' : 'closed';
    }
    this.#checkFlushes();
  }

  /** False if the name is taken and may not be replaced. The file is then still staged. */
  async publish(target: string, options: PublishOptions): Promise<boolean> {
    // The long wait for the disk comes first, so that the hidden name of a nameless file lives only for a moment.
    if (this.#handleKind === 'nameless') await this.#flushData();
    await this.finishWriting();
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
    this.#flushing = this.#flushData().then(() => (this.#flushing = undefined));
  }

  /** It only saves time, as an fsync follows. So a file system may lack the call. */
  #flushData(): Promise<void> {
    return this.#flush(this.handle.datasync().catch(tolerate('EINVAL', 'ENOSYS', 'ENOTSUP')));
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
  async #seal(hidden: string, { access, mode, times }: PublishOptions): Promise<void> {
    await this.finishWriting();
    // It was flushed before it was closed. Without a handle it stays private.
    if (this.#handleKind === 'closed') return;
    if (access) await giveAccess(this.handle, hidden, access, mode);
    if (times) await this.handle.utimes(times.atime, times.mtime).catch(ignore);
    await this.#flush(this.handle.sync());
    this.#checkFlushes();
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
    this.#handleKind = 'writer';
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

/** If something has deleted the hidden name, only the open file still has the data. */
async function isDeleted(hidden: string): Promise<boolean> {
  return entryAt(hidden).then(
    (entry) => entry === undefined,
    () => false,
  );
}

/** The handle will get an owner and a mode, so it must not be of a file that someone else has put under that name. */
async function reopen(hidden: string, written: Stats): Promise<FileHandle | undefined> {
  const reader = await open(hidden, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(ignore);
  const found = await reader?.stat().catch(ignore);
  const looksLikeOurs = found?.isFile() && found.uid === written.uid && found.nlink <= 1;
  if (looksLikeOurs || (found && isSurelySameFile(written, found))) return reader;
  await reader?.close().catch(ignore);
  return undefined;
}
