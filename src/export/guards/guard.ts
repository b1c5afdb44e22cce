import type { Bytes } from '../../common/bytes.js';
import { ArcteeError } from '../../common/errors.js';
import { plural } from '../../common/text.js';
import type { Job } from '../job.js';
import type { Cleanup } from '../try.js';

/** Sees what the command prints. Either method may throw a rejection. */
export interface Guard {
  write(chunk: Buffer): unknown;
  end(): unknown;
}

/** The output, which fails at its end if a guard rejects it. */
export async function guardOutput(
  job: Job,
  output: Bytes,
  signal: AbortSignal,
  cleanups: Cleanup[],
  warnings: string[],
): Promise<Bytes> {
  const { minSize, validate } = job.options;
  const guards: Guard[] = [];
  if (minSize !== undefined) guards.push(sizeGuard(minSize));
  if (validate) guards.push((await import('./json.js')).jsonGuard(validate, warnings));
  if (job.check) guards.push(await (await import('./check.js')).checkGuard(job.check, job.stderr, signal, cleanups));
  return guarded(output, guards);
}

async function* guarded(output: Bytes, guards: Guard[]): Bytes {
  let rejection: Error | undefined;
  // A rejected command runs to its end all the same: if it fails, that is the cause to report.
  for await (const chunk of output) {
    if (rejection) continue;
    try {
      for (const guard of guards) await guard.write(chunk);
    } catch (error) {
      rejection = error as Error;
      continue;
    }
    yield chunk;
  }
  if (rejection) throw rejection;
  for (const guard of guards) await guard.end();
}

function sizeGuard(minSize: number): Guard {
  let size = 0;
  return {
    write: (chunk) => (size += chunk.length),
    end() {
      if (size >= minSize) return;
      const got = size === 0 ? 'empty' : plural(size, 'byte');
      throw new ArcteeError('rejected', `the output is ${got}, less than --min-size ${minSize}`, {
        hint: 'The command may have failed and still exited 0. If the data has really shrunk, lower --min-size.',
      });
    },
  };
}
