// The file that a try writes to.
import { peek, type Bytes } from '../../common/bytes.js';
import { isOn } from '../../storage/file-system.js';
import { scratchFolderFor } from '../../storage/scratch.js';
import { Spool } from '../../storage/spool.js';
import { StagedFile } from '../../storage/staged-file.js';
import type { Destination } from '../job/destination.js';

/** Every program of a try has started by the time that this much output has come. */
const HELD_OUTPUT = 1024 * 1024;

export class OutputFile {
  readonly #destination: Destination;
  #file: Spool | undefined;

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  /**
   * Makes the file before the command runs, so that a long export is not wasted on a folder that takes none. On FUSE
   * that waits: each program that starts closes its copy of the descriptor, and the mount hears of it. rclone then
   * ends the upload, and a mount that has stalled blocks the start, and with it our main thread.
   */
  async createEarly(): Promise<void> {
    const { folder, near } = this.#destination;
    if (!(await isOn('fuse', near))) this.#file = await StagedFile.create(folder, near);
  }

  /** Writes the export itself. */
  async stage(bytes: Bytes): Promise<StagedFile> {
    if (this.#file instanceof StagedFile) {
      await this.#file.write(bytes);
      return this.#file;
    }
    const { folder, near } = this.#destination;
    const held = await peek(bytes, (head) => head.length >= HELD_OUTPUT);
    try {
      this.#file = await StagedFile.create(folder, near);
      return await this.stage(held.bytes);
    } finally {
      await held.close();
    }
  }

  /** Writes output that is to be packed. It waits as it is, until its size and its name are known. */
  async spool(bytes: Bytes): Promise<Spool> {
    await this.discard();
    this.#file = await Spool.createUnnamed(await scratchFolderFor(this.#destination.near));
    await this.#file.write(bytes);
    return this.#file;
  }

  async discard(): Promise<void> {
    await this.#file?.discard();
  }
}
