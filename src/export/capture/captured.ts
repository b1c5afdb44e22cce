import type { Spool } from '../../storage/spool.js';
import { StagedFile } from '../../storage/staged-file.js';
import type { ReadyJob } from '../job/prepare.js';
import { packAs, type Packed } from './pack.js';

/** The whole output of a try that succeeded. */
export class Captured {
  /** The finished file, or else a spool that has yet to become the member of an archive. */
  readonly output: StagedFile | Spool;
  readonly isEmpty: boolean;
  /** The doubts of the guards and the judges. */
  readonly warnings: string[];
  #packed: (Packed & { path: string }) | undefined;

  constructor(output: StagedFile | Spool, isEmpty: boolean, warnings: string[]) {
    this.output = output;
    this.isEmpty = isEmpty;
    this.warnings = warnings;
  }

  get needsPacking(): boolean {
    return !(this.output instanceof StagedFile);
  }

  /** The judges' doubts about the archive that was packed last. */
  get packingWarnings(): string[] {
    return this.#packed?.warnings ?? [];
  }

  /** The file to publish under that path. */
  async fileFor(job: ReadyJob, path: string): Promise<StagedFile> {
    if (this.output instanceof StagedFile) return this.output;
    if (this.#packed?.path === path) return this.#packed.archive;
    await this.#packed?.archive.discard();
    this.#packed = { path, ...(await packAs(job, this.output, path)) };
    return this.#packed.archive;
  }

  async discard(): Promise<void> {
    await this.output.discard();
    await this.#packed?.archive.discard();
  }
}
