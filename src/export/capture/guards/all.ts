import type { Bytes } from '../../../common/bytes.js';
import type { Scope } from '../../../common/scope.js';
import type { ReadyJob } from '../../job/prepare.js';
import { startChecks } from './check.js';
import type { Guard, StartGuards } from './guard.js';
import { startValidation } from './json.js';
import { startMaxShrink } from './max-shrink.js';
import { startMinSize } from './min-size.js';

/** Where several would reject the output, the first is the one reported. */
const GUARDS: StartGuards[] = [startMinSize, startValidation, startChecks, startMaxShrink];

export async function startGuards(job: ReadyJob, scope: Scope): Promise<Guard[]> {
  const guards: Guard[] = [];
  for (const start of GUARDS) {
    const started = await start(job, scope);
    guards.push(...started);
  }
  return guards;
}

/** The output, which fails at its end if a guard rejects it. */
export async function* guardOutput(output: Bytes, guards: Guard[]): Bytes {
  let rejection: Error | undefined;
  // A rejected command runs to its end all the same: if it fails, that is the cause to report.
  for await (const chunk of output) {
    if (rejection) continue;
    try {
      for (const guard of guards) await guard.write?.(chunk);
    } catch (error) {
      rejection = error as Error;
      continue;
    }
    yield chunk;
  }
  if (rejection) throw rejection;
  for (const guard of guards) await guard.end?.();
}
