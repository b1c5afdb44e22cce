// A folder's content as a tar. The calls are synchronous: for small files, trips to the thread pool would cost more
// than the work.
import { closeSync, constants, lstatSync, openSync, readdirSync, readlinkSync, readSync, type Stats } from 'node:fs';
import { bytesOf, inChunksOf, mapErrors, type Bytes } from '../../../common/bytes.js';
import { systemError } from '../../../common/errors.js';
import { decodeRaw, rawPath } from '../../../common/raw-bytes.js';
import { quote } from '../../../common/text.js';
import { createPacer } from '../../../common/timers.js';
import { packTar } from '../../../formats/engines/tar.js';
import type { Member } from '../../../formats/types.js';
import { OUTPUT } from '../../job/commands.js';

export interface FolderOptions {
  /** What was changed from this time on gets one fixed time, so that equal content makes an equal tar. */
  levelTimesFrom?: number;
  signal: AbortSignal;
  warn(message: string): void;
}

const CHUNK_SIZE = 512 * 1024;
/** GNU tar warns of 1970, and zip and FAT cannot hold it. */
const FIXED_TIME = new Date(Date.UTC(2000, 0));

export function packFolder(root: string, options: FolderOptions): Bytes {
  const walker = new Walker(root, options);
  const tar = packTar(walker.members(''));
  return mapErrors(inChunksOf(tar, CHUNK_SIZE), (error) =>
    systemError(`read ${quote(walker.name)} in ${OUTPUT}`, error),
  );
}

class Walker {
  /** The member that it is at. */
  name = '.';
  readonly #root: string;
  readonly #options: FolderOptions;
  readonly #pauseIfDue: () => Promise<void>;
  readonly #buffer = Buffer.allocUnsafeSlow(CHUNK_SIZE);

  constructor(root: string, options: FolderOptions) {
    this.#root = root;
    this.#options = options;
    this.#pauseIfDue = createPacer(options.signal);
  }

  /** `prefix` is empty or ends in a slash. */
  async *members(prefix: string): AsyncIterable<Member> {
    // Read as Latin-1, names sort by their bytes, and take less memory than buffers.
    const entries = readdirSync(this.#pathOf(prefix), 'latin1').sort();
    for (const entry of entries) {
      await this.#pauseIfDue();
      const name = prefix + decodeRaw(Buffer.from(entry, 'latin1'));
      this.name = name;
      const member = this.#describe(name, lstatSync(this.#pathOf(name)));
      if (member) yield member;
      else this.#options.warn(`left ${quote(name)} in ${OUTPUT} out: it is a device, FIFO or socket`);
      if (member?.type === 'folder') yield* this.members(member.name);
    }
  }

  #describe(name: string, stats: Stats): Member | undefined {
    const { levelTimesFrom = Infinity } = this.#options;
    const mtime = stats.mtimeMs >= levelTimesFrom ? FIXED_TIME : stats.mtime;
    const mode = stats.mode & 0o7777;
    if (stats.isFile())
      return { name, type: 'file', size: stats.size, mode, mtime, content: this.#read(name, stats.size) };
    if (stats.isDirectory()) return { name: `${name}/`, type: 'folder', size: 0, mode, mtime, content: bytesOf() };
    if (!stats.isSymbolicLink()) return undefined;
    const target = decodeRaw(readlinkSync(this.#pathOf(name), 'buffer'));
    return { name, type: 'symlink', size: 0, mode, mtime, target, content: bytesOf() };
  }

  async *#read(name: string, size: number): Bytes {
    const fd = openSync(this.#pathOf(name), constants.O_RDONLY | constants.O_NOFOLLOW);
    try {
      let done = 0;
      for (let count = readSync(fd, this.#buffer); count > 0; count = readSync(fd, this.#buffer)) {
        done += count;
        if (done > size) break;
        yield this.#buffer.subarray(0, count);
        await this.#pauseIfDue();
      }
      if (done !== size) throw new Error('it changed while it was read, so something is still writing there');
    } finally {
      closeSync(fd);
    }
  }

  #pathOf(name: string): string | Buffer {
    return rawPath(`${this.#root}/${name}`);
  }
}
