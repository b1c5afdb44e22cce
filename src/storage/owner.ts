// A hidden name records its owner, the run that created it, so that a later run can check whether the owner is alive.
// Within one pid namespace, the check uses the pid. Between containers, it uses a lock that the owner holds on the
// folder.
import { constants } from 'node:fs';
import { open, realpath, type FileHandle } from 'node:fs/promises';
import { hostname } from 'node:os';
import { errorCode, ignore, succeeds } from '../common/errors.js';
import { startTimeOf, statFields } from '../process/process-table.js';
import { linuxCalls } from '../system/linux.js';
import { readProcFile, readProcLink } from '../system/proc.js';

/**
 * The run that created a hidden name. The strings are short hashes. Names from earlier releases have no `start` and no
 * `mark`.
 */
export interface Owner {
  /** Identifies the host name and the pid namespace. */
  machine: string;
  pid: number;
  /**
   * The process's start time, or zero if unknown. It distinguishes processes that have had the same pid, as all the
   * runs in a container may.
   */
  start: number;
  /** The `locking` or `namespace` value of the owner's `Marks`, or `NO_MARK`. */
  mark?: string;
}

/** Short hashes that identify where this process runs. */
interface Marks {
  machine: string;
  /** Identifies this boot of the kernel. As the mark of a name, it means that the owner holds a lock on the folder. */
  locking?: string;
  /** Identifies this boot and this pid namespace. Unlike `machine`, it stays the same if the host name changes. */
  namespace?: string;
}

// write-file-atomic adds a number to a name. The first release also left names that end in `.claim`.
const NAME = /^\.arctee-([0-9a-f]{8})-(\d+)-(?:(\d+)-([0-9a-f]{8})-)?[0-9a-f]{8}\.(?:tmp|claim)(?:\.\d+)?$/;
/** The first byte of a folder that an owner may lock. The bytes below it are used by --lock. */
const FIRST_BYTE = 2 ** 50;
const NO_MARK = '00000000';

let marks: Marks | undefined;
/**
 * The given path and the real path of each folder on which this thread holds a lock. A name that is created through any
 * other path does not get the `locking` mark, which is harmless.
 */
const lockedFolders = new Set<{ path: string; real: string }>();

export function newHiddenName(folder: string): string {
  const { locking, namespace } = ourMarks();
  const isLocked = knownRealPath(folder) !== undefined;
  const mark = (isLocked ? locking : namespace) ?? NO_MARK;
  return `${ownNamePrefix()}${mark}-${shortHash(String(Math.random()))}.tmp`;
}

/** Returns the prefix of every hidden name that this process creates. */
export function ownNamePrefix(): string {
  const { machine, pid, start } = ourselves();
  return `.arctee-${machine}-${pid}-${start}-`;
}

/** Returns the real path of a folder that we have marked as in use, without any call that could stall. */
export function knownRealPath(folder: string): string | undefined {
  return [...lockedFolders].find(({ path, real }) => folder === path || folder === real)?.real;
}

export function parseHiddenName(name: string): Owner | undefined {
  const [, machine, pid, start = '0', mark] = NAME.exec(name) ?? [];
  return machine === undefined ? undefined : { machine, pid: Number(pid), start: Number(start), mark };
}

/** Whether the owner is still running. Returns undefined if that cannot be known, as for a run on another machine. */
export async function isOwnerAlive(owner: Owner, folder: string): Promise<boolean | undefined> {
  const { machine, locking, namespace } = ourMarks();
  if (owner.machine === machine || (namespace !== undefined && owner.mark === namespace)) return isRunning(owner);
  return locking !== undefined && owner.mark === locking ? holdsLock(owner, folder) : undefined;
}

/**
 * Locks a byte of the folder, where possible, so that runs in other containers can see that we are working there.
 * Returns a function that releases the lock.
 */
export async function markFolderInUse(folder: string): Promise<() => Promise<void>> {
  const linux = linuxCalls();
  const handle = linux && (await openFolder(folder));
  const paths = { path: folder, real: folder };
  if (linux && handle && (await succeeds(linux.lockByte(handle.fd, byteOf(ourselves()))))) {
    paths.real = await realpath(folder).catch(() => folder);
    lockedFolders.add(paths);
  }
  return async () => {
    lockedFolders.delete(paths);
    await handle?.close().catch(ignore);
  };
}

async function holdsLock(owner: Owner, folder: string): Promise<boolean | undefined> {
  const handle = await openFolder(folder);
  if (!handle) return undefined;
  const isLocked = await linuxCalls()?.isByteLocked(handle.fd, byteOf(owner)).catch(ignore);
  await handle.close().catch(ignore);
  return isLocked;
}

function isRunning({ pid, start }: Owner): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) !== 'EPERM') return false;
  }
  if (statFields(pid)[0] === 'Z') return false;
  const startOfHolder = startTimeOf(pid);
  if (start && startOfHolder !== undefined) return start === startOfHolder;
  // This process knows its own start time, so a name with our pid but no start time is from an earlier process.
  return pid !== process.pid || !startOfHolder;
}

function ourselves(): Owner {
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

function byteOf({ machine, pid, start }: Owner): number {
  return FIRST_BYTE + parseInt(shortHash(`${machine}-${pid}-${start}`), 16);
}

function openFolder(folder: string): Promise<FileHandle | undefined> {
  return open(folder, constants.O_RDONLY | constants.O_DIRECTORY).catch(ignore);
}

/** Returns the FNV-1a hash as eight hex digits. Loading `node:crypto` would slow down every start. */
function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}
