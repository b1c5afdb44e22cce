// Waits for a folder whose mount may have stopped answering, and abandons the folder if it has.
import { statfs } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { BRIEF_LIMIT, STALL_LIMIT, Stalled, withinLimit } from '../common/stall.js';
import { MINUTE } from '../common/time.js';
import { startTimer, monotonicNow } from '../common/timers.js';
import { linuxCalls } from '../system/linux.js';
import { openDescriptors } from '../system/proc.js';
import { knownRealPath, ownNamePrefix } from './owner.js';

/** The limit even while the folder answers pings: a mount may answer some calls and hang on another. */
const LONGEST_WAIT = MINUTE;
const POLL = 10;

/** Resolves when the file system has answered. It uses `statfs`, which no mount answers from a cache. */
export async function pingFolder(folder: string): Promise<void> {
  await statfs(folder).catch(ignore);
}

/**
 * Waits five seconds for the work, and longer while the folder still answers, since a busy disk may take long for one
 * flush. Throws `Stalled` when it gives up.
 */
export async function whileAnswering<T>(work: Promise<T>, folder: string, signal?: AbortSignal): Promise<T> {
  const deadline = monotonicNow() + LONGEST_WAIT;
  for (;;) {
    let hasAnswered = false;
    const cancelPing = startTimer(BRIEF_LIMIT, () => void pingFolder(folder).then(() => (hasAnswered = true)));
    try {
      return await withinLimit(work, STALL_LIMIT);
    } catch (error) {
      const mayGoOn = hasAnswered && !signal?.aborted && monotonicNow() < deadline;
      if (!(error instanceof Stalled) || !mayGoOn) throw error;
    } finally {
      cancelPing();
    }
  }
}

/**
 * Gets rid of our open temporary files in a folder that has stalled. Otherwise no hook could run: a program that starts
 * closes its copy of each descriptor, and that close waits for the mount. Node does not close a file while a call on it
 * is stuck, so each descriptor is replaced with the end of a pipe, on which any later call fails.
 */
export async function abandonFilesIn(folder: string): Promise<void> {
  const linux = linuxCalls();
  const real = knownRealPath(folder);
  if (!linux || real === undefined) return;
  const isOurs = (path: string): boolean => path.startsWith(inFolder(real, '')) && path.includes(ownNamePrefix());
  const stillOpen = (): number[] => [...openDescriptors()].filter(([, path]) => isOurs(path)).map(([fd]) => fd);
  const pipe = linux.pipe();
  linux.close(pipe.write);
  // Each call frees its descriptor at once, and then waits for the mount.
  const calls = stillOpen().map((fd) => linux.replaceDescriptor(fd, pipe.read));
  void Promise.allSettled(calls).then(() => linux.close(pipe.read));
  const deadline = monotonicNow() + BRIEF_LIMIT;
  while (stillOpen().length > 0 && monotonicNow() < deadline) await sleep(POLL);
}
