// This folder has the guards: the checks that can reject a try's output, such as --min-size and --validate. guard.ts
// defines their interface, and this file starts them and passes the output to them.
import type { Bytes } from '../../../common/bytes.js';
import type { Scope } from '../../../common/scope.js';
import type { ReadyJob } from '../../job/prepare.js';
import { startChecks } from './check.js';
import type { Guard, StartGuards } from './guard.js';
import { startValidation } from './json.js';
import { startMaxShrink } from './max-shrink.js';
import { startMinSize } from './min-size.js';

/** If several guards would reject the output, the first in this list is reported. */
const GUARDS: StartGuards[] = [startMinSize, startValidation, startChecks, startMaxShrink];

export async function startGuards(job: ReadyJob, scope: Scope): Promise<Guard[]> {
  const guards: Guard[] = [];
  for (const start of GUARDS) {
    const started = await start(job, scope);
    guards.push(...started);
  }
  return guards;
}

/** Passes the output through the guards. If a guard rejects the output, the stream throws at its end. */
export async function* guardOutput(output: Bytes, guards: Guard[]): Bytes {
  let rejection: Error | undefined;
  // Let the command finish even after a rejection. If the command fails, its failure is the cause to report.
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
