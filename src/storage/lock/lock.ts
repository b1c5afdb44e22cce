// A lock is identified by a folder and a name, whichever path leads to the folder. It puts no file among the exports.
// The kernel frees the lock when its holder dies, and child processes do not inherit it.
import { once } from 'node:events';
import { constants } from 'node:fs';
import { open, stat } from 'node:fs/promises';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { cannot, ignore, tolerate } from '../../common/errors.js';
import { monotonicNow } from '../../common/timers.js';
import { linuxCalls } from '../../system/linux.js';
import { lockFolderBytes } from './folder-lock.js';

export type Unlock = () => Promise<void>;

const POLL = 50;
const DARWIN_O_EXLOCK = 0x20;
const SOCKET_ADDRESS_SIZE = 108;

/** Takes the lock and returns a function that frees it. Returns undefined if it is still held after `wait` ms. */
export async function takeLock(
  folder: string,
  name: string,
  wait: number,
  signal?: AbortSignal,
): Promise<Unlock | undefined> {
  const deadline = monotonicNow() + wait;
  for (;;) {
    const unlock = await tryLock(folder, name).catch(cannot('take the lock'));
    if (unlock || monotonicNow() >= deadline) return unlock;
    await sleep(POLL, undefined, { signal });
  }
}

/**
 * Tries once to take two locks. The machine lock is available to every run, but reaches only one network namespace. The
 * folder lock reaches other containers too, but needs the Linux system calls and permission to read the folder.
 */
async function tryLock(folder: string, name: string): Promise<Unlock | undefined> {
  // Keeping the folder open also keeps its inode number, which FUSE and CIFS may otherwise change.
  // If the number changes anyway, the folder lock still works.
  const handle = await open(folder, 'r').catch(ignore);
  let unlockMachine: Unlock | undefined;
  const unlock = async (): Promise<void> => {
    await handle?.close().catch(ignore);
    await unlockMachine?.();
  };
  let taken = false;
  try {
    const { dev, ino } = await stat(folder, { bigint: true });
    unlockMachine = await lockMachine(await digestOf(`${dev}:${ino}/${name}`));
    if (!unlockMachine) return undefined;
    const linux = linuxCalls();
    taken = !linux || !handle || (await lockFolderBytes(linux, handle.fd, await digestOf(name)));
    return taken ? unlock : undefined;
  } finally {
    if (!taken) await unlock();
  }
}

function lockMachine(digest: Buffer): Promise<Unlock | undefined> {
  const name = `arctee-${digest.toString('hex')}`;
  return process.platform === 'linux' ? bindSocket(name) : lockFile(name);
}

/** An abstract socket has no file, so TMPDIR, PrivateTmp= and the user make no difference. */
async function bindSocket(name: string): Promise<Unlock | undefined> {
  const server = createServer((connection) => connection.destroy());
  // Some versions of libuv pad the address with zeros and some do not. A full-length address is the same in all.
  server.listen({ path: `\0${name}`.padEnd(SOCKET_ADDRESS_SIZE, '-'), exclusive: true });
  const bound = await once(server, 'listening').catch(tolerate('EADDRINUSE'));
  if (!bound) return undefined;
  return () => new Promise((resolve) => server.close(() => resolve()));
}

async function lockFile(name: string): Promise<Unlock | undefined> {
  const flags = constants.O_RDONLY | constants.O_CREAT | constants.O_NOFOLLOW | constants.O_NONBLOCK | DARWIN_O_EXLOCK;
  const file = await open(`/tmp/${name}.lock`, flags, 0o444).catch(tolerate('EAGAIN'));
  // The umask must not keep other users from opening the file. The chmod fails unless we own the file.
  await file?.chmod(0o444).catch(ignore);
  return file && (() => file.close());
}

async function digestOf(text: string): Promise<Buffer> {
  return Buffer.from(await crypto.subtle.digest('SHA-256', Buffer.from(text)));
}
