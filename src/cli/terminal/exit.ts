// Node's own exit waits for every call on its thread pool, and one on a mount that has stalled never returns.
import { constants } from 'node:os';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { BRIEF_LIMIT } from '../../common/stall.js';
import { steadyNow } from '../../common/timers.js';
import { exitBeforeKoffi, loadKoffi } from '../../system/ffi.js';

const POLL = 10;
/** A shell shows a death by one of these as the exit code that we would have given. */
const PLAIN_SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'] as const;

export function exit(code: number): never {
  process.on('exit', exitBeforeKoffi);
  process.exit(code);
}

/** With koffi, `exit` waits for nothing. Without it, only a signal can end a process that has a call stuck. */
export async function exitDespiteStall(code: number): Promise<never> {
  // The call that has just returned is still counted.
  await setImmediate();
  if (!hasPendingCall() || loadKoffi()) exit(code);
  const deadline = steadyNow() + BRIEF_LIMIT;
  while (hasPendingCall() && steadyNow() < deadline) await sleep(POLL);
  if (hasPendingCall()) {
    const signal = PLAIN_SIGNALS.find((one) => 128 + constants.signals[one] === code) ?? 'SIGKILL';
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  exit(code);
}

function hasPendingCall(): boolean {
  return process.getActiveResourcesInfo().some((kind) => kind.startsWith('FSReq') || kind === 'CloseReq');
}
