import { setTimeout as sleep } from 'node:timers/promises';
import { monotonicNow } from '../common/timers.js';
import { hasVariable, holdsPipe, listProcesses, type ProcessEntry } from './process-table.js';

/** A child process, which is the root, and what we know to find its descendants. */
export interface Tree {
  pid: number;
  /** False once the root has been reaped. From then on, another process may get its pid. */
  running: boolean;
  /** The environment variable that marks the tree's processes. If undefined, the root has a session of its own. */
  marker?: string;
  /** The name in /proc of a pipe that only this tree was given. */
  pipe?: string;
}

const GRACE = 5000;
/** When to stop waiting. A process that is stuck on a dead disk survives SIGKILL, as does another user's process. */
const GIVE_UP = GRACE + 2000;

const stopsUnderWay = new Set<Promise<void>>();

/** Sends `signal` to a process and all its descendants, SIGKILL after five seconds, and waits until they are gone. */
export function stopTree(tree: Tree, signal: string): Promise<void> {
  const stopping = signalUntilGone(tree, signal).finally(() => stopsUnderWay.delete(stopping));
  stopsUnderWay.add(stopping);
  return stopping;
}

/** Waits for every tree that is being stopped now. That takes seven seconds at most. */
export async function allTreesStopped(): Promise<void> {
  await Promise.all(stopsUnderWay);
}

async function signalUntilGone(tree: Tree, signal: string): Promise<void> {
  const known = new Map<number, number>();
  const began = monotonicNow();
  let members = findMembers(tree, known);
  // A stopped process acts on no signal until it is continued.
  send(members, signal, 'SIGCONT');
  // A shell starts its background jobs with SIGINT ignored, so what outlives the root gets SIGTERM as well.
  let needsSigterm = signal !== 'SIGTERM';
  for (let pause = 5; members.length > 0 && monotonicNow() - began < GIVE_UP; pause = Math.min(pause * 2, 100)) {
    await sleep(pause);
    const signalled = new Set(needsSigterm ? [] : known.keys());
    members = findMembers(tree, known);
    if (monotonicNow() - began >= GRACE) send(members, 'SIGKILL');
    else if (!tree.running) {
      // While the root runs, a new process may be part of its clean-up, and is left alone. Now that the root has
      // exited, a process that we have not signalled can only have been forked just as we sent the signals.
      const missed = members.filter(({ pid }) => !signalled.has(pid));
      send(missed, 'SIGTERM');
      needsSigterm = false;
    }
  }
}

/**
 * Lists the tree's processes. `known` maps the pid of each member found so far to its start time, because a process can
 * no longer be found through its parent once that parent dies.
 */
function findMembers(tree: Tree, known: Map<number, number>): ProcessEntry[] {
  const all = listProcesses();
  if (all.length === 0) return findWithoutProcessList(tree);
  const us = all.find(({ pid }) => pid === process.pid);
  // A process older than arctee is not a descendant, even if it was handed the pipe (as ssh's ControlMaster is).
  const candidates = all.filter(({ pid, start }) => pid !== process.pid && start >= (us?.start ?? 0));
  const members = new Set(
    candidates.filter(
      ({ pid, session, start }) =>
        known.get(pid) === start ||
        (tree.running && pid === tree.pid) ||
        (tree.marker === undefined ? session === tree.pid : session === us?.session && hasVariable(pid, tree.marker)) ||
        (tree.pipe !== undefined && holdsPipe(pid, tree.pipe)),
    ),
  );
  for (const member of members) {
    known.set(member.pid, member.start);
    for (const child of candidates) if (child.parent === member.pid) members.add(child);
  }
  return [...members];
}

/** The fallback if processes cannot be listed. Returns the root's process group, or only the root if we share it. */
function findWithoutProcessList(tree: Tree): ProcessEntry[] {
  const ownsGroup = tree.marker === undefined;
  if (!ownsGroup && !tree.running) return [];
  // To kill(2), a negative number means a process group.
  const pid = ownsGroup ? -tree.pid : tree.pid;
  try {
    process.kill(pid, 0);
    return [{ pid, parent: process.pid, session: tree.pid, start: 0 }];
  } catch {
    return [];
  }
}

function send(members: ProcessEntry[], ...signals: string[]): void {
  for (const { pid } of members) {
    try {
      for (const signal of signals) process.kill(pid, signal);
    } catch {
      // The process has already gone, or we may not signal it.
    }
  }
}
