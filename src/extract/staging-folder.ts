// The one place that decides where a member may land, whatever the format.
// The calls are synchronous: for small files, trips to the thread pool would cost more than the work.
import { lstatSync, mkdirSync, rmdirSync, unlinkSync, type Stats } from 'node:fs';
import { ArcteeError } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { plainName } from '../formats/members.js';
import type { Member } from '../formats/types.js';

/** A folder that starts empty and that nobody else can enter, so what is in it came from the archive. */
export class StagingFolder {
  readonly root: string;
  /** Whether a member has taken the place of a file with content, which only the archive then holds. */
  hasReplacedData = false;
  /** Known to be real folders. The disk is asked about all else, as it may take `A` and `a` for one name. */
  readonly #folders = new Set<string>();

  constructor(root: string) {
    this.root = root;
  }

  /** The member's path, with its folders made. Something of that name may be there already. */
  pathFor(member: Member): string {
    const name = this.#confine(member, member.name, 'has a path that leads out of the folder');
    if (name === '' && member.type !== 'folder') throw unsafe(member, 'has no name');
    this.#enter(member, member.type === 'folder' ? name : parentOf(name));
    return name === '' ? this.root : `${this.root}/${name}`;
  }

  /** The path of the earlier member that a hard link points to. */
  linkSourceFor(member: Member): string {
    const outside = `is a hard link to ${quote(member.target ?? '')}, which is outside the archive`;
    const name = this.#confine(member, member.target ?? '', outside);
    this.#enter(member, parentOf(name));
    if (this.#entry(name)?.isDirectory() !== false) throw unsafe(member, outside);
    return `${this.root}/${name}`;
  }

  /** A member that appears twice replaces its earlier self, which is removed, never written through. */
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

  /** Whether `path` is still a folder, reached through folders alone. */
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
