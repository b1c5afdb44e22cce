// This folder writes files so that a crash or a power cut never leaves a partial file under a final name.
// `StagedFile`, below, is the way to do that: it collects the data in a temporary file (spool.ts), sets its owner and
// permissions (access/), flushes it, renames it (move.ts) and flushes the folder (folders.ts). A temporary file has no
// name, or a hidden name (hidden.ts) that records which run created it (owner.ts), so that a later run can delete what
// a killed run has left. side-file.ts publishes small files, such as checksums (checksum.ts), in the same way. lock/
// keeps two runs of a job apart. stall.ts and fstab.ts deal with mounts that hang or are missing.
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
  /** The owner and permissions to give the file. Without this, only our user can read the file. */
  access?: Access;
  /** Overrides the mode in `access`. */
  mode?: number;
  times?: { atime: Date; mtime: Date };
  /** Runs when the data is on disk, just before the file gets its final name. It can throw to cancel the publishing. */
  beforeNaming?(): Promise<void>;
}

/** A flush starts in the background after this many bytes, so that the final flush has little left to write. */
const FLUSH_EVERY = 8 * 1024 * 1024;

/**
 * A temporary file that can be published. This is the only way that data gets a final name: the file is complete and on
 * disk before the name appears.
 */
export class StagedFile extends Spool {
  /**
   * `lost` means that an fsync has failed. There is no second try: the kernel drops the pages that it could not write,
   * so another fsync would wrongly succeed.
   */
  state: 'staged' | 'published' | 'lost' = 'staged';
  /** The state of `handle`. A file that was created with a name is closed after writing, and reopened for reading. */
  #handleKind: 'nameless' | 'writer' | 'reader' | 'closed' = this.file.hidden === undefined ? 'nameless' : 'writer';
  #flushed = 0;
  #flushing: Promise<void> | undefined;
  #flushError: unknown;

  /**
   * Creates the file in `near`, the existing folder nearest to its final place, so that it is on the same file system
   * and gets the same default ACL. If the file needs a hidden name, that name is in `folder`, where the next run looks
   * for the leftovers of killed runs.
   */
  static override async create(folder: string, near = folder): Promise<StagedFile> {
    // Without linkat, a nameless file could only be copied. On FUSE a file must be closed before it gets its name.
    const mayBeNameless = linuxCalls() !== undefined && !(await isOn('fuse', near));
    const nameless = mayBeNameless ? await openNamelessFile(near) : undefined;
    return new StagedFile(folder, nameless ?? (await openHiddenFileVia(near, folder)));
  }

  /**
   * If the file was created with a name, closes it and reopens it for reading. NFS and FUSE may report a failed write
   * only at the close, and a cloud mount cannot read a file before it is closed.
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

  /** Gives the file its final name. If the name is taken and `replace` is false, returns false and stays staged. */
  async publish(target: string, options: PublishOptions): Promise<boolean> {
    // The long wait for the disk comes first, so that the hidden name of a nameless file lives only for a moment.
    if (this.#handleKind === 'nameless') await this.#flushData();
    await this.finishWriting();
    const named = await this.#name(target, options).catch(cannot(`name the file ${quote(target)}`));
    if (!named) return false;
    this.file.hidden = undefined;
    this.state = 'published';
    const folderIsFlushed = await syncFolder(dirname(target));
    // If the folder cannot be flushed, flush the file again: most file systems then record the rename too.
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

  /** Flushes the data early. This only saves time, since an fsync follows, so it is fine if the call is unsupported. */
  #flushData(): Promise<void> {
    return this.#flush(this.handle.datasync().catch(tolerate('EINVAL', 'ENOSYS', 'ENOTSUP')));
  }

  /** Waits for a flush and remembers its error, because Linux reports a failed write-back to one fsync only. */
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

  /** Gives the nameless file a hidden name in `folder`. Returns that path, or undefined if the link fails. */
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

  /**
   * Sets the file's access and times, and flushes it. This fsync must come while the file has a name: Btrfs skips a
   * nameless file, and ext4 records it as deleted.
   */
  async #seal(hidden: string, { access, mode, times }: PublishOptions): Promise<void> {
    await this.finishWriting();
    // The file was flushed before it was closed. With no handle we cannot set its access, so it stays private.
    if (this.#handleKind === 'closed') return;
    if (access) await giveAccess(this.handle, hidden, access, mode);
    if (times) await this.handle.utimes(times.atime, times.mtime).catch(ignore);
    await this.#flush(this.handle.sync());
    this.#checkFlushes();
  }

  /** Copies the data to a new hidden file in `folder`, and continues with that file. Returns its path. */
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

/** Whether something has deleted the hidden name. In that case, only the open file still has the data. */
async function isDeleted(hidden: string): Promise<boolean> {
  return entryAt(hidden).then(
    (entry) => entry === undefined,
    () => false,
  );
}

/**
 * Opens the file for reading. Returns undefined if that fails, or if someone else may have put another file under this
 * name: we will set an owner and a mode through the handle.
 */
async function reopen(hidden: string, written: Stats): Promise<FileHandle | undefined> {
  const reader = await open(hidden, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(ignore);
  const found = await reader?.stat().catch(ignore);
  const looksLikeOurs = found?.isFile() && found.uid === written.uid && found.nlink <= 1;
  if (looksLikeOurs || (found && isSurelySameFile(written, found))) return reader;
  await reader?.close().catch(ignore);
  return undefined;
}
