// Packs a folder's content as a tar stream.
import fs, { constants, type Stats } from 'node:fs';
import { readdir, readlink } from 'node:fs/promises';
import { promisify } from 'node:util';
import { bytesOf, inChunksOf, mapErrors, type Bytes } from '../../../common/bytes.js';
import { ignore, systemError } from '../../../common/errors.js';
import { mapAhead } from '../../../common/in-parallel.js';
import { decodeRaw, rawPath } from '../../../common/raw-bytes.js';
import { quote } from '../../../common/text.js';
import { packTar } from '../../../formats/engines/tar.js';
import type { Member } from '../../../formats/types.js';
import { OUTPUT } from '../../job/commands.js';

export interface FolderOptions {
  /** Entries modified at or after this time get one fixed mtime, so that the same content gives the same tar. */
  normaliseTimesFrom?: number;
  signal: AbortSignal;
  warn(message: string): void;
}

// With very many small files, these functions take less time and memory than those of `node:fs/promises`.
const lstat = promisify(fs.lstat);
const open = promisify(fs.open);
const read = promisify(fs.read);
const close = promisify(fs.close);

const CHUNK_SIZE = 512 * 1024;
/**
 * A file up to this size is read ahead, while the previous file is being packed. For such a file, the system calls take
 * longer than copying the bytes.
 */
const SMALL_FILE = 64 * 1024;
/** The fixed time is not 1970, because GNU tar warns about that date, and zip and FAT cannot store it. */
const FIXED_TIME = new Date(Date.UTC(2000, 0));

export function packFolder(root: string, options: FolderOptions): Bytes {
  const walker = new Walker(root, options);
  return inChunksOf(packTar(walker.members('')), CHUNK_SIZE);
}

class Walker {
  readonly #root: string;
  readonly #options: FolderOptions;
  readonly #buffer = Buffer.allocUnsafeSlow(CHUNK_SIZE);

  constructor(root: string, options: FolderOptions) {
    this.#root = root;
    this.#options = options;
  }

  /** Yields the members under `prefix`, recursively and sorted by name. `prefix` is empty or ends in a slash. */
  async *members(prefix: string): AsyncIterable<Member> {
    // Names that are read as Latin-1 strings sort by their bytes, and take less memory than buffers.
    const entries = await readdir(this.#pathOf(prefix), 'latin1').catch((error) =>
      throwReadError(prefix || '.', error),
    );
    const describe = (entry: string): Promise<Member | undefined> => {
      const name = prefix + decodeRaw(Buffer.from(entry, 'latin1'));
      return this.#describe(name).catch((error) => throwReadError(name, error));
    };
    for await (const member of mapAhead(entries.sort(), describe)) {
      this.#options.signal.throwIfAborted();
      if (member) yield member;
      if (member?.type === 'folder') yield* this.members(member.name);
    }
  }

  async #describe(name: string): Promise<Member | undefined> {
    const stats = await lstat(this.#pathOf(name));
    const { normaliseTimesFrom = Infinity } = this.#options;
    const mtime = stats.mtimeMs >= normaliseTimesFrom ? FIXED_TIME : stats.mtime;
    const common = {
      name,
      size: 0,
      mode: stats.mode & 0o7777,
      mtime,
      owner: { uid: stats.uid, gid: stats.gid },
      content: bytesOf(),
    };
    if (stats.isFile())
      return { ...common, type: 'file', size: stats.size, content: await this.#contentOf(name, stats) };
    if (stats.isDirectory()) return { ...common, type: 'folder', name: `${name}/` };
    if (stats.isSymbolicLink()) {
      const target = await readlink(this.#pathOf(name), 'buffer');
      return { ...common, type: 'symlink', target: decodeRaw(target) };
    }
    this.#options.warn(`left ${quote(name)} in ${OUTPUT} out: it is a device, FIFO or socket`);
    return undefined;
  }

  async #contentOf(name: string, { size }: Stats): Promise<Bytes> {
    if (size > SMALL_FILE)
      return mapErrors(this.#read(name, size, this.#buffer), (error) => throwReadError(name, error));
    const chunks: Buffer[] = [];
    for await (const chunk of this.#read(name, size, Buffer.allocUnsafe(size + 1))) chunks.push(Buffer.from(chunk));
    return bytesOf(...chunks);
  }

  async *#read(name: string, size: number, buffer: Buffer): Bytes {
    const fd = await open(this.#pathOf(name), constants.O_RDONLY | constants.O_NOFOLLOW);
    try {
      for (let done = 0; ;) {
        this.#options.signal.throwIfAborted();
        const { bytesRead } = await read(fd, buffer, 0, buffer.length, null);
        done += bytesRead;
        const hasChanged = done > size || (bytesRead === 0 && done < size);
        if (hasChanged) throw new Error('it changed while it was read, so something is still writing there');
        if (bytesRead > 0) yield buffer.subarray(0, bytesRead);
        // A read that did not fill the buffer has reached the end of the file, so no further read is needed.
        if (done === size && bytesRead < buffer.length) return;
      }
    } finally {
      await close(fd).catch(ignore);
    }
  }

  #pathOf(name: string): string | Buffer {
    return rawPath(`${this.#root}/${name}`);
  }
}

function throwReadError(name: string, cause: unknown): never {
  throw systemError(`read ${quote(name)} in ${OUTPUT}`, cause);
}
