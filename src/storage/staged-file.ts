import { rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { cannot, errorCode, ignore, systemError, tolerate } from '../common/errors.js';
import { quote } from '../common/text.js';
import { runUtility } from '../process/programs.js';
import { REFUSALS, syncFolder } from './folders.js';
import { hiddenPath } from './hidden.js';
import { moveIfFree } from './move.js';
import { discardFile, openHiddenFile, openSpoolFile, Spool } from './spool.js';
import { entryAt, sameFile } from './target.js';

export interface PublishOptions {
  /** Whether a file of that name may be replaced. */
  replace: boolean;
  /** Without one the file stays private. */
  mode?: number;
  owner?: { uid: number; gid: number };
  times?: { atimeMs: number; mtimeMs: number };
  /** Runs when the data is on disk, just before it gets its name. It can still call that off by throwing. */
  beforeNaming?(): Promise<void>;
}

/** Flushing this often, beside the writes, leaves the final fsync little to wait for. */
const FLUSH_EVERY = 8 * 1024 * 1024;

/** The only way that data gets a final name: all of it and durably, or not at all. */
export class StagedFile extends Spool {
  /** `lost` after a failed fsync: the kernel drops the pages it could not write, and a second fsync would succeed. */
  state: 'staged' | 'published' | 'lost' = 'staged';
  #flushed = 0;
  #flushing: Promise<void> | undefined;
  #flushError: unknown;

  static override async create(folder: string): Promise<StagedFile> {
    return new StagedFile(folder, await openSpoolFile(folder));
  }

  /** False if the name is taken and may not be replaced. The file is then still staged. */
  async publish(target: string, options: PublishOptions): Promise<boolean> {
    // The long wait for the disk comes first, so that the hidden name lives only for a moment.
    await this.#flushing;
    await this.#flush(this.handle.datasync());
    this.#checkFlushes();
    await this.#giveHiddenName(target, options).catch(cannot(`name the file ${quote(target)}`));
    await this.#seal(target, options);
    await options.beforeNaming?.();
    if (!(await this.#name(target, options).catch(cannot(`name the file ${quote(target)}`)))) return false;
    this.file.hidden = undefined;
    this.state = 'published';
    await syncFolder(dirname(target));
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

  /** Without the fsync, a power cut could leave the final name on an empty file. */
  async #seal(target: string, options: PublishOptions): Promise<void> {
    await this.#setAttributes(options).catch(cannot(`set the owner and mode of ${quote(target)}`));
    await this.#flushing;
    await this.#flush(this.handle.sync());
    this.#checkFlushes();
  }

  async #setAttributes({ mode, owner, times }: PublishOptions): Promise<void> {
    const refused = tolerate(...REFUSALS);
    // The owner first, since chown clears setuid. Who may not give a file away may still be in its group.
    if (owner) {
      await this.handle.chown(owner.uid, owner.gid).catch(async (error: unknown) => {
        refused(error);
        mode &&= mode & 0o777;
        await this.handle.chown(-1, owner.gid).catch(refused);
      });
    }
    if (mode !== undefined) await this.handle.chmod(mode).catch(refused);
    if (times) await this.handle.utimes(times.atimeMs / 1000, times.mtimeMs / 1000).catch(refused);
  }

  /** An fsync does not make a nameless file durable: Btrfs skips it, and ext4 records it as deleted. */
  async #giveHiddenName(target: string, options: PublishOptions): Promise<void> {
    if (this.file.hidden !== undefined) return;
    const hidden = hiddenPath(this.folder);
    if (await this.#link(hidden)) this.file.hidden = hidden;
    else await this.#copyBeside(target, options);
  }

  async #name(target: string, options: PublishOptions): Promise<boolean> {
    try {
      return await this.#move(target, options);
    } catch (error) {
      // If something has deleted the hidden name, the open file still has the data.
      if (errorCode(error) !== 'EXDEV' && errorCode(error) !== 'ENOENT') throw error;
      await this.#copyBeside(target, options);
      return this.#move(target, options);
    }
  }

  /** Only linkat with AT_SYMLINK_FOLLOW can name a nameless file. Node lacks it, and `ln -L` is that call. */
  async #link(path: string): Promise<boolean> {
    await runUtility('ln', ['-L', '-T', '--', '/proc/self/fd/0', path], this.handle.fd);
    // The result is judged, not the status: ln may be killed after it has linked.
    return sameFile(await entryAt(path).catch(ignore), await this.handle.stat());
  }

  async #move(target: string, { replace }: PublishOptions): Promise<boolean> {
    const hidden = this.file.hidden as string;
    if (!replace) return moveIfFree(hidden, target);
    await rename(hidden, target);
    return true;
  }

  /** For a target on another file system, and where `ln -L` is missing or refused. */
  async #copyBeside(target: string, options: PublishOptions): Promise<void> {
    const copy = new StagedFile(dirname(target), await openHiddenFile(dirname(target)));
    try {
      await copy.write(this.read());
      await copy.#seal(target, options);
      [this.file, copy.file] = [copy.file, this.file];
    } finally {
      await discardFile(copy.file);
    }
  }
}
