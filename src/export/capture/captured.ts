import type { Spool } from '../../storage/spool.js';
import { StagedFile } from '../../storage/staged-file.js';
import type { Job } from '../job/job.js';
import { packAs } from './pack.js';

/** An export that is on disk under its name. */
export interface Stored {
  status: 'written' | 'unchanged';
  path: string;
  /** Whether the command printed nothing. */
  isEmpty: boolean;
  /** The new file, still open. An unchanged export has none. */
  file?: StagedFile;
  bytesOut?: number;
}

/** The whole output of a try that succeeded. */
export class Captured {
  /** The finished file, or else a spool that has yet to become the member of an archive. */
  readonly output: StagedFile | Spool;
  readonly isEmpty: boolean;
  #packed: { path: string; archive: StagedFile } | undefined;

  constructor(output: StagedFile | Spool, isEmpty: boolean) {
    this.output = output;
    this.isEmpty = isEmpty;
  }

  get needsPacking(): boolean {
    return !(this.output instanceof StagedFile);
  }

  /** The file to publish under that path. */
  async fileFor(job: Job, path: string): Promise<StagedFile> {
    if (this.output instanceof StagedFile) return this.output;
    if (this.#packed?.path === path) return this.#packed.archive;
    await this.#packed?.archive.discard();
    const archive = await packAs(job, this.output, path);
    this.#packed = { path, archive };
    return archive;
  }

  async discard(): Promise<void> {
    await this.output.discard();
    await this.#packed?.archive.discard();
  }
}
