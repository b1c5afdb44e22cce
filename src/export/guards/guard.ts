import type { Scope } from '../../common/scope.js';
import type { Job } from '../job.js';

/** Sees what the command prints in one try. To reject that, `write` or `end` throws an error of the kind `rejected`. */
export interface Guard {
  write(chunk: Buffer): unknown;
  end(): unknown;
  /** Its doubts about output that it has let pass. */
  warnings?(): string[];
}

/** Makes the guards of one kind that the job's options ask for, which may be none. */
export type StartGuards = (job: Job, scope: Scope) => Guard[] | Promise<Guard[]>;
