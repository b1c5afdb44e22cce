import { chmodSync, closeSync, constants, fchmodSync, fsyncSync, ftruncateSync, futimesSync } from 'node:fs';
import { linkSync, lstatSync, lutimesSync, openSync, readlinkSync, symlinkSync, unlinkSync } from 'node:fs';
import { utimesSync, writeSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { readRange } from '../common/bytes.js';
import { attempt, errorCode, systemError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { createPacer } from '../common/timers.js';
import type { Member, Members } from '../formats/types.js';
import type { StagingFolder } from './staging-folder.js';
import { isHole } from '../content/tar/sparse.js';

export interface UnpackOptions {
  /** Whether to fsync each file. */
  durable: boolean;
  signal?: AbortSignal;
  /** Called before bytes are written, and may throw to refuse them. A hole in a sparse file takes no space. */
  onBytes(count: number, hole: boolean): void;
  onMember(member: Member): void;
}

/**
 * A folder's mode and mtime, which are set last. The mode might forbid writing the folder's members, and writing them
 * would change the mtime.
 */
export interface FolderAttributes {
  mode?: number;
  mtime: Date;
}

/** Writes members into a staging folder. A failure to set a mode or a time is ignored. */
export class Unpacker {
  readonly folders = new Map<string, FolderAttributes>();
  readonly #stagingFolder: StagingFolder;
  readonly #options: UnpackOptions;
  readonly #umask = process.umask();
  /** The mode bits that may be set: never setuid or setgid. As with tar, the umask applies to everyone except root. */
  readonly #allowed = 0o1777 & ~(process.getuid?.() === 0 ? 0 : this.#umask);
  readonly #pauseIfDue: () => Promise<void>;

  constructor(stagingFolder: StagingFolder, options: UnpackOptions) {
    this.#stagingFolder = stagingFolder;
    this.#options = options;
    this.#pauseIfDue = createPacer(options.signal);
  }

  async unpack(members: Members): Promise<void> {
    for await (const member of members) {
      try {
        await this.#write(member, this.#stagingFolder.pathFor(member));
      } catch (error) {
        throw systemError(`write member ${quote(member.name)}`, error);
      }
      this.#options.onMember(member);
    }
  }

  /** Deletes a file that has turned out to be damaged or incomplete. */
  discard(member: Member): void {
    const path = rawPath(this.#stagingFolder.pathFor(member));
    if (lstatSync(path, { throwIfNoEntry: false })?.isFile()) unlinkSync(path);
  }

  async #write(member: Member, path: string): Promise<void> {
    const mode = member.mode === undefined ? undefined : member.mode & this.#allowed;
    if (member.type === 'folder') this.folders.set(path, { mode, mtime: member.mtime });
    else if (member.type === 'symlink') this.#symlink(member, path, rawPath(member.target ?? ''));
    else if (member.type === 'hardlink') await this.#hardlink(member, path, mode);
    else if (member.type === 'file') {
      const fd = this.#create(member, path, (raw) => openSync(raw, 'wx', (mode ?? 0o666) & 0o777));
      await this.#fill(fd, member, mode !== undefined && mode & (this.#umask | 0o1000) ? mode : undefined);
    }
  }

  #symlink(member: Member, path: string, target: string | Buffer): void {
    this.#create(member, path, (raw) => symlinkSync(target, raw));
    attempt(() => lutimesSync(rawPath(path), member.mtime, member.mtime));
  }

  async #hardlink(member: Member, path: string, mode: number | undefined): Promise<void> {
    const source = this.#stagingFolder.linkSourceFor(member);
    if (source === path) return; // If tar is given a file twice, it stores a link from the file to itself.
    // On macOS, link() would follow a symlink, wherever that symlink points.
    if (lstatSync(rawPath(source)).isSymbolicLink()) {
      return this.#symlink(member, path, readlinkSync(rawPath(source), 'buffer'));
    }
    const isLinked = this.#create(member, path, (raw) => tryToLink(source, raw));
    if (!isLinked) return this.#copy(member, source, path);
    if (member.size === 0) return;
    attempt(() => chmodSync(rawPath(path), 0o600));
    await this.#fill(openSync(rawPath(path), constants.O_WRONLY | constants.O_TRUNC), member, mode);
  }

  /** Makes a copy if a hard link is not possible. If the link member carries the data, `source` gets that data too. */
  async #copy(member: Member, source: string, path: string): Promise<void> {
    if (member.size > 0) await this.#write({ ...member, type: 'file' }, source);
    const file = await open(rawPath(source));
    try {
      const { size } = await file.stat();
      await this.#write({ ...member, type: 'file', content: readRange(file, 0, size) }, path);
    } finally {
      await file.close();
    }
  }

  /** Calls `make`, replacing any existing entry. `make` must fail with EEXIST on such an entry, and follow no link. */
  #create<T>(member: Member, path: string, make: (raw: string | Buffer) => T): T {
    try {
      return make(rawPath(path));
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
      this.#stagingFolder.vacate(member, path);
      return make(rawPath(path));
    }
  }

  async #fill(fd: number, { content, mtime }: Member, mode: number | undefined): Promise<void> {
    try {
      let position = 0;
      for await (const chunk of content) {
        this.#options.onBytes(chunk.length, isHole(chunk));
        const isSkipped = isHole(chunk) && makeHole(fd, position + chunk.length);
        if (!isSkipped)
          for (let at = 0; at < chunk.length;) at += writeSync(fd, chunk, at, chunk.length - at, position + at);
        position += chunk.length;
        await this.#pauseIfDue();
      }
      if (mode !== undefined) attempt(() => fchmodSync(fd, mode));
      attempt(() => futimesSync(fd, mtime, mtime));
      if (this.#options.durable) fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  }
}

export function setFolderAttributes(path: string, { mode, mtime }: FolderAttributes): void {
  attempt(() => utimesSync(rawPath(path), mtime, mtime));
  if (mode !== undefined) attempt(() => chmodSync(rawPath(path), mode));
}

/** Returns false if the file system has no hard links. File systems may report that with any errno. */
function tryToLink(source: string, path: string | Buffer): boolean {
  try {
    linkSync(rawPath(source), path);
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') throw error;
    return false;
  }
}

/** Returns false if the file system cannot make holes, so that the zeros must be written. */
function makeHole(fd: number, end: number): boolean {
  try {
    ftruncateSync(fd, end);
    return true;
  } catch {
    return false;
  }
}
