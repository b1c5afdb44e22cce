// A hidden name says which run made it, so that a later one can ask whether that run is still alive.
// Within one pid namespace the pid tells. Between containers, a lock that the maker holds on the folder does.
import { closeSync, constants, openSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { attempt, errorCode } from '../common/errors.js';
import { startTimeOf, statFields } from '../process/process-table.js';
import { linuxCalls } from '../system/linux.js';
import { readProcFile, readProcLink } from '../system/proc.js';

/** The texts are short hashes. Names from earlier releases have no start and no mark. */
export interface Maker {
  /** Of the host's name and the pid namespace. */
  machine: string;
  pid: number;
  /** Tells it from other processes that have had its pid, as every run in a container may. Zero if not known. */
  start: number;
  /** One of this machine's `marks`. */
  mark?: string;
}

interface Marks {
  machine: string;
  /** This boot of the kernel. It says that the maker holds a lock on the folder. */
  locking?: string;
  /** This boot and this pid namespace. Unlike `machine`, it holds where each container gets a new host name. */
  namespace?: string;
}

// The first release also left names that end in `.claim`, or in a number.
const NAME = /^\.arctee-([0-9a-f]{8})-(\d+)-(?:(\d+)-([0-9a-f]{8})-)?[0-9a-f]{8}\.(?:tmp|claim)(?:\.\d+)?$/;
/** The bytes below this one are those of --lock. */
const FIRST_BYTE = 2 ** 50;
const NO_MARK = '00000000';

let marks: Marks | undefined;
/** The folders on which this thread holds the lock, once for each holder. */
const lockedFolders: string[] = [];

export function newHiddenName(folder: string): string {
  const { locking, namespace } = ourMarks();
  const { machine, pid, start } = ourselves();
  const isLocked = lockedFolders.length > 0 && lockedFolders.includes(identify(folder) ?? '');
  const mark = (isLocked ? locking : namespace) ?? NO_MARK;
  return `.arctee-${machine}-${pid}-${start}-${mark}-${shortHash(String(Math.random()))}.tmp`;
}

export function parseHiddenName(name: string): Maker | undefined {
  const [, machine, pid, start = '0', mark] = NAME.exec(name) ?? [];
  return machine === undefined ? undefined : { machine, pid: Number(pid), start: Number(start), mark };
}

/** Undefined if there is no telling, as for a run on another machine. */
export function isMakerAlive(maker: Maker, folder: string): boolean | undefined {
  const { machine, locking, namespace } = ourMarks();
  if (maker.machine === machine || (namespace !== undefined && maker.mark === namespace)) return isRunning(maker);
  return locking !== undefined && maker.mark === locking ? holdsLock(maker, folder) : undefined;
}

/** Shows runs in other containers that we are at work in the folder, where that can be done. Returns the undoing. */
export function showPresence(folder: string): () => void {
  const linux = linuxCalls();
  const id = identify(folder);
  const fd = linux && id !== undefined ? openFolder(folder) : undefined;
  if (!linux || id === undefined || fd === undefined) return () => undefined;
  try {
    linux.lockByte(fd, byteOf(ourselves()));
  } catch {
    closeSync(fd);
    return () => undefined;
  }
  lockedFolders.push(id);
  return () => {
    lockedFolders.splice(lockedFolders.indexOf(id), 1);
    closeSync(fd);
  };
}

function holdsLock(maker: Maker, folder: string): boolean | undefined {
  const fd = openFolder(folder);
  if (fd === undefined) return undefined;
  try {
    return linuxCalls()?.isByteLocked(fd, byteOf(maker));
  } catch {
    return undefined;
  } finally {
    closeSync(fd);
  }
}

function isRunning({ pid, start }: Maker): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return false;
  }
  if (statFields(pid)[0] === 'Z') return false;
  const startOfHolder = startTimeOf(pid);
  if (start && startOfHolder !== undefined) return start === startOfHolder;
  // A name without a start is not of this process, which knows its own.
  return pid !== process.pid || !startOfHolder;
}

function ourselves(): Maker {
  return { machine: ourMarks().machine, pid: process.pid, start: startTimeOf(process.pid) ?? 0 };
}

function ourMarks(): Marks {
  if (marks) return marks;
  const namespace = readProcLink('/proc/self/ns/pid');
  const boot = readProcFile('/proc/sys/kernel/random/boot_id');
  marks = { machine: shortHash(hostname() + (namespace ?? '')) };
  if (boot !== undefined) marks.locking = shortHash(boot);
  if (boot !== undefined && namespace !== undefined) marks.namespace = shortHash(boot + namespace);
  return marks;
}

function byteOf({ machine, pid, start }: Maker): number {
  return FIRST_BYTE + parseInt(shortHash(`${machine}-${pid}-${start}`), 16);
}

/** The same for every path to the folder. */
function identify(folder: string): string | undefined {
  try {
    const { dev, ino } = statSync(folder, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

function openFolder(folder: string): number | undefined {
  return attempt(() => openSync(folder, constants.O_RDONLY | constants.O_DIRECTORY));
}

/** FNV-1a in eight hex digits: `node:crypto` would add to every start-up. */
function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}
