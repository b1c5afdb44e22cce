// Node's own exit waits for every call on its thread pool, and a call on a stalled mount never returns.
import { constants } from 'node:os';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { BRIEF_LIMIT } from '../../common/stall.js';
import { monotonicNow } from '../../common/timers.js';
import { exitBeforeKoffi, loadKoffi } from '../../system/ffi.js';

const POLL = 10;
/**
 * If one of these signals kills the process, a shell shows the same exit code (128 + N) that arctee would have used.
 */
const PLAIN_SIGNALS = ['SIGHUP', 'SIGINT', 'SIGTERM'] as const;

export function exit(code: number): never {
  process.on('exit', exitBeforeKoffi);
  process.exit(code);
}

/**
 * Exits even if a file system call is stuck. With koffi, `exit` does not wait for such a call. Without koffi, only a
 * signal can end the process.
 */
export async function exitDespiteStall(code: number): Promise<never> {
  // A call that has just returned still counts as pending until the next turn of the event loop.
  await setImmediate();
  if (!hasPendingCall() || loadKoffi()) exit(code);
  const deadline = monotonicNow() + BRIEF_LIMIT;
  while (hasPendingCall() && monotonicNow() < deadline) await sleep(POLL);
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
