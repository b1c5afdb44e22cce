import { firstCause } from '../../common/errors.js';
import { sayError } from '../line/messages.js';
import { StdoutClosed } from '../terminal/output.js';

/** Calls `work` for each file. If a file fails, prints the error and continues. Returns how many files failed. */
export async function eachFile(files: string[], work: (file: string, index: number) => Promise<void>): Promise<number> {
  let failed = 0;
  for (const [index, file] of files.entries()) {
    try {
      await work(file, index);
    } catch (cause) {
      // Rethrowing this would make the exit code 0, even if an earlier file has failed.
      if (cause instanceof StdoutClosed) return failed;
      const error = firstCause(cause);
      if (error.kind === 'usage' || error.kind === 'interrupted') throw error;
      sayError(error);
      failed++;
    }
  }
  return failed;
}
