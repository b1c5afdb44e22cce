// The only place that decides where a member may be written, for all archive formats.
// The calls are synchronous, because for small files the thread pool's overhead would cost more than the work itself.
import { lstatSync, mkdirSync, rmdirSync, unlinkSync, type Stats } from 'node:fs';
import { ArcteeError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { plainName } from '../formats/members.js';
import type { Member } from '../formats/types.js';

/** A folder that starts empty and that no other user can enter, so everything in it came from the archive. */
export class StagingFolder {
  readonly root: string;
  /** Whether a member has replaced a file that was not empty. That file's content then exists only in the archive. */
  hasReplacedData = false;
  /**
   * Names that are known to be real folders. Any other name is looked up on disk, because the file system may treat `A`
   * and `a` as the same name.
   */
  readonly #folders = new Set<string>();

  constructor(root: string) {
    this.root = root;
  }

  /** Returns the member's path, and creates the folders that it needs. An entry with that path may already exist. */
  pathFor(member: Member): string {
    const name = this.#confine(member, member.name, 'has a path that leads out of the folder');
    if (name === '' && member.type !== 'folder') throw unsafe(member, 'has no name');
    this.#enter(member, member.type === 'folder' ? name : parentOf(name));
    return name === '' ? this.root : `${this.root}/${name}`;
  }

  /** Returns the path of the earlier member that a hard link points to. */
  linkSourceFor(member: Member): string {
    const outside = `is a hard link to ${quote(member.target ?? '')}, which is outside the archive`;
    const name = this.#confine(member, member.target ?? '', outside);
    this.#enter(member, parentOf(name));
    if (this.#entry(name)?.isDirectory() !== false) throw unsafe(member, outside);
    return `${this.root}/${name}`;
  }

  /** Removes the entry at `path`, so that a later member with the same name is never written through that entry. */
  vacate(member: Member, path: string): void {
    const entry = lstatSync(rawPath(path));
    this.hasReplacedData ||= entry.isFile() && entry.size > 0 && entry.nlink <= 1;
    if (!entry.isDirectory()) return unlinkSync(rawPath(path));
    try {
      rmdirSync(rawPath(path));
    } catch {
      throw unsafe(member, 'would replace a folder that has members');
    }
    this.#folders.clear();
  }

  /** Whether `path` is still a folder, with no symlink on the way to it. */
  isFolder(path: string): boolean {
    const name = path.slice(this.root.length + 1);
    if (name === '' || this.#folders.has(name)) return true;
    return this.isFolder(`${this.root}/${parentOf(name)}`) && this.#entry(name)?.isDirectory() === true;
  }

  #confine(member: Member, name: string, problem: string): string {
    if (name.includes('\0')) throw unsafe(member, 'has a NUL byte in its name');
    if (name.split('/').includes('..')) throw unsafe(member, problem);
    return plainName(name);
  }

  #enter(member: Member, folder: string): void {
    if (folder === '' || this.#folders.has(folder)) return;
    this.#enter(member, parentOf(folder));
    const entry = this.#entry(folder);
    if (!entry?.isDirectory()) {
      const isItself = member.type === 'folder' && folder === plainName(member.name);
      if (entry?.isSymbolicLink()) throw unsafe(member, `passes through the symlink ${quote(folder)}`);
      if (entry && !isItself) throw unsafe(member, `lies under the file ${quote(folder)}`);
      if (entry) this.vacate(member, `${this.root}/${folder}`);
      mkdirSync(rawPath(`${this.root}/${folder}`));
    }
    this.#folders.add(folder);
  }

  #entry(name: string): Stats | undefined {
    return lstatSync(rawPath(`${this.root}/${name}`), { throwIfNoEntry: false });
  }
}

function parentOf(name: string): string {
  return name.slice(0, Math.max(0, name.lastIndexOf('/')));
}

function unsafe(member: Member, problem: string): ArcteeError {
  return new ArcteeError('refused', `member ${quote(member.name)} ${problem}`, {
    hint: 'Nothing was extracted. `arctee list` shows the members, and `arctee cat --member` prints one.',
  });
}
