// A lock made of byte locks on a folder, which every container that shares the folder sees.
// A folder opens only for reading, so its locks can only be shared ones. Each run therefore sets its own lock on
// a byte, and then asks whether anyone else has one there.
import { setTimeout as sleep } from 'node:timers/promises';
import type { LinuxCalls } from '../../system/linux.js';

const MAX_ROUNDS = 100;
const LONGEST_PAUSE = 30;

/** Tries to take the lock, and returns whether it did. `digest` selects the bytes. Closing `fd` frees the lock. */
export async function lockFolderBytes(linux: LinuxCalls, fd: number, digest: Buffer): Promise<boolean> {
  try {
    return await contend(linux, fd, 2 * digest.readUIntBE(0, 6));
  } catch {
    // This file system has no byte locks, so no other run can hold one.
    return true;
  }
}

/**
 * A lock on the first byte says "I want the lock", and a lock on the next byte says "I have it". If two runs arrive
 * together, both back off for a random time and try again.
 */
async function contend(linux: LinuxCalls, fd: number, wanted: number): Promise<boolean> {
  const held = wanted + 1;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    if (await linux.isByteLocked(fd, held)) return false;
    await linux.lockByte(fd, wanted);
    const hasRival = await linux.isByteLocked(fd, wanted);
    if (!hasRival) {
      await linux.lockByte(fd, held);
      return true;
    }
    await linux.unlockByte(fd, wanted);
    await sleep(Math.random() * LONGEST_PAUSE);
  }
  return false;
}
