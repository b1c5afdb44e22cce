// The kernel frees these locks when their holder dies, and no child inherits them.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { constants } from 'node:fs';
import { open } from 'node:fs/promises';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { cannot, tolerate } from '../common/errors.js';

export type Unlock = () => unknown;

const POLL = 50;
const DARWIN_O_EXLOCK = 0x20;

/** Takes the machine-wide lock named `key`, or returns undefined if it is still held after `wait` milliseconds. */
export async function takeLock(key: string, wait: number, signal?: AbortSignal): Promise<Unlock | undefined> {
  const name = `arctee-${createHash('sha256').update(key).digest('hex')}`;
  const tryLock = process.platform === 'linux' ? bindSocket : lockFile;
  for (const deadline = performance.now() + wait; ; await sleep(POLL, undefined, { signal })) {
    const unlock = await tryLock(name).catch(cannot('take the lock'));
    if (unlock || performance.now() >= deadline) return unlock;
  }
}

/** An abstract socket has no file, so TMPDIR, PrivateTmp= and the user make no difference. */
async function bindSocket(name: string): Promise<Unlock | undefined> {
  const server = createServer((connection) => connection.destroy());
  // Some versions of libuv pad the address with zeros and some do not. A full one is the same for all.
  server.listen({ path: `\0${name}`.padEnd(108, '-'), exclusive: true });
  const bound = await once(server, 'listening').catch(tolerate('EADDRINUSE'));
  return bound && ((): unknown => server.close());
}

async function lockFile(name: string): Promise<Unlock | undefined> {
  const flags = constants.O_RDONLY | constants.O_CREAT | constants.O_NOFOLLOW | constants.O_NONBLOCK | DARWIN_O_EXLOCK;
  const file = await open(`/tmp/${name}.lock`, flags, 0o444).catch(tolerate('EAGAIN'));
  return file && ((): unknown => file.close());
}
