import type { Scope } from '../../../common/scope.js';
import type { ReadyJob } from '../../job/prepare.js';
import type { Captured } from '../captured.js';

/** Checks the output of one try. To reject the output, a method throws an error of the kind `rejected`. */
export interface Guard {
  /** Is called with each chunk that the command prints. */
  write?(chunk: Buffer): unknown;
  end?(): unknown;
  /** Is called with the finished file, before it is published. */
  checkFile?(captured: Captured): Promise<void>;
  /** Returns warnings about output that the guard has accepted. */
  warnings?(): string[];
}

/** Creates the guards of one kind. Returns an empty list if the job's options ask for none. */
export type StartGuards = (job: ReadyJob, scope: Scope) => Guard[] | Promise<Guard[]>;
