import type { Scope } from '../../../common/scope.js';
import type { ReadyJob } from '../../job/prepare.js';
import type { Captured } from '../captured.js';

/** Looks at the output of one try. To reject it, any method throws an error of the kind `rejected`. */
export interface Guard {
  /** Gets each chunk that the command prints. */
  write?(chunk: Buffer): unknown;
  end?(): unknown;
  /** Gets the finished file, before it has a name. */
  checkFile?(captured: Captured): Promise<void>;
  /** Its doubts about output that it has let pass. */
  warnings?(): string[];
}

/** Makes the guards of one kind that the job's options ask for, which may be none. */
export type StartGuards = (job: ReadyJob, scope: Scope) => Guard[] | Promise<Guard[]>;
