import type { StagedFile } from '../storage/staged-file.js';
import type { Job } from './job.js';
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
  readonly output: StagedFile;
  readonly isEmpty: boolean;
  /** Whether `output` has yet to become the member of an archive. */
  readonly needsPacking: boolean;
  #archive: StagedFile | undefined;

  constructor(output: StagedFile, { isEmpty, needsPacking }: Pick<Captured, 'isEmpty' | 'needsPacking'>) {
    this.output = output;
    this.isEmpty = isEmpty;
    this.needsPacking = needsPacking;
  }

  /** The file to publish under that path. */
  async fileFor(job: Job, path: string): Promise<StagedFile> {
    if (!this.needsPacking) return this.output;
    await this.#archive?.discard();
    this.#archive = await packAs(job, this.output, path);
    return this.#archive;
  }

  async discard(): Promise<void> {
    await this.output.discard();
    await this.#archive?.discard();
  }
}
