import { firstCause } from '../../common/errors.js';
import { sayError } from '../line/messages.js';
import { ReaderGone } from '../terminal/output.js';

/** Works through the files, reporting a failure and going on to the next. Returns how many failed. */
export async function eachFile(files: string[], work: (file: string, index: number) => Promise<void>): Promise<number> {
  let failed = 0;
  for (const [index, file] of files.entries()) {
    try {
      await work(file, index);
    } catch (cause) {
      // After a failure, a reader that has left must not turn the exit into 0.
      if (cause instanceof ReaderGone) return failed;
      const error = firstCause(cause);
      if (error.kind === 'usage' || error.kind === 'interrupted') throw error;
      sayError(error);
      failed++;
    }
  }
  return failed;
}
