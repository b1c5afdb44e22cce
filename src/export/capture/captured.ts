import type { Spool } from '../../storage/spool.js';
import { StagedFile } from '../../storage/staged-file.js';
import type { ReadyJob } from '../job/prepare.js';
import { packAs, type Packed } from './pack.js';

/** The complete output of a successful try. */
export class Captured {
  /** The finished file, or a spool (a temporary file of raw output) that must still be packed into an archive. */
  readonly output: StagedFile | Spool;
  readonly isEmpty: boolean;
  /** The warnings from the source of the output, the guards and the verifiers. */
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

  /** The verifiers' warnings about the archive that was packed last. */
  get packingWarnings(): string[] {
    return this.#packed?.warnings ?? [];
  }

  /** Returns the file to publish at `path`. An archive is packed again for a new path, which names its member. */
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
