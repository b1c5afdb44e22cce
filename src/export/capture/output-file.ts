// The file that a try writes to.
import { peek, type Bytes } from '../../common/bytes.js';
import { isOn } from '../../storage/file-system.js';
import { scratchFolderFor } from '../../storage/scratch.js';
import { Spool } from '../../storage/spool.js';
import { StagedFile } from '../../storage/staged-file.js';
import type { Destination } from '../job/destination.js';

/** How much output is buffered if the file is created late. By then, every program of the try has started. */
const HELD_OUTPUT = 1024 * 1024;

export class OutputFile {
  readonly #destination: Destination;
  #file: Spool | undefined;

  constructor(destination: Destination) {
    this.#destination = destination;
  }

  /**
   * Creates the file before the command runs, so that a long export is not wasted on a folder that refuses new files.
   *
   * On FUSE, `stage` creates the file later instead. Each program that starts closes its inherited copy of the
   * descriptor, and the mount is notified of that close. rclone would then end its upload too early. A stalled mount
   * would block the program's start, and arctee's main thread with it.
   */
  async createEarly(): Promise<void> {
    const { folder, near } = this.#destination;
    if (!(await isOn('fuse', near))) this.#file = await StagedFile.create(folder, near);
  }

  /** Writes the export's final bytes, and returns the file, which is not published yet. */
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

  /** Writes raw output to a temporary file. It is packed later, when its size and the export's name are known. */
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
