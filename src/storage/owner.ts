// A hidden name says which run made it, so that a later one can ask whether that run is still alive.
// Within one pid namespace the pid tells. Between containers, a lock that the maker holds on the folder does.
import { constants } from 'node:fs';
import { open, realpath, type FileHandle } from 'node:fs/promises';
import { hostname } from 'node:os';
import { errorCode, ignore, succeeds } from '../common/errors.js';
import { startTimeOf, statFields } from '../process/process-table.js';
import { linuxCalls } from '../system/linux.js';
import { readProcFile, readProcLink } from '../system/proc.js';

/** The texts are short hashes. Names from earlier releases have no start and no mark. */
export interface Owner {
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

// write-file-atomic adds a number to a name. The first release also left names that end in `.claim`.
const NAME = /^\.arctee-([0-9a-f]{8})-(\d+)-(?:(\d+)-([0-9a-f]{8})-)?[0-9a-f]{8}\.(?:tmp|claim)(?:\.\d+)?$/;
/** The bytes below this one are those of --lock. */
const FIRST_BYTE = 2 ** 50;
const NO_MARK = '00000000';

let marks: Marks | undefined;
/** For each lock that this thread holds, the paths of its folder. A name made by another path just lacks the mark. */
const lockedFolders = new Set<{ path: string; real: string }>();

export function newHiddenName(folder: string): string {
  const { locking, namespace } = ourMarks();
  const isLocked = knownRealPath(folder) !== undefined;
  const mark = (isLocked ? locking : namespace) ?? NO_MARK;
  return `${ownNamePrefix()}${mark}-${shortHash(String(Math.random()))}.tmp`;
}

/** How every hidden name of this process begins. */
export function ownNamePrefix(): string {
  const { machine, pid, start } = ourselves();
  return `.arctee-${machine}-${pid}-${start}-`;
}

/** The real path of a folder in which we show our presence. It asks no file system. */
export function knownRealPath(folder: string): string | undefined {
  return [...lockedFolders].find(({ path, real }) => folder === path || folder === real)?.real;
}

export function parseHiddenName(name: string): Owner | undefined {
  const [, machine, pid, start = '0', mark] = NAME.exec(name) ?? [];
  return machine === undefined ? undefined : { machine, pid: Number(pid), start: Number(start), mark };
}

/** Undefined if there is no telling, as for a run on another machine. */
export async function isOwnerAlive(owner: Owner, folder: string): Promise<boolean | undefined> {
  const { machine, locking, namespace } = ourMarks();
  if (owner.machine === machine || (namespace !== undefined && owner.mark === namespace)) return isRunning(owner);
  return locking !== undefined && owner.mark === locking ? holdsLock(owner, folder) : undefined;
}

/** Shows runs in other containers that we are at work in the folder, where that can be done. Returns the undoing. */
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
  // A name without a start is not of this process, which knows its own.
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

/** FNV-1a in eight hex digits: `node:crypto` would add to every start-up. */
function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}
