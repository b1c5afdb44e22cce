// Reads Linux's /proc, mostly to learn about our own descriptors. A chroot or a minimal container may have no /proc.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { attempt, ignore } from '../common/errors.js';
import { LINUX } from './constants.js';

let usable: boolean | undefined;

/** Whether /proc is usable. The /proc of another pid namespace is not, since its pids mean other processes. */
export function hasProc(): boolean {
  usable ??= process.platform === 'linux' && readProcLink('/proc/self') === String(process.pid);
  return usable;
}

/** Returns a path by which other programs can open one of our descriptors. */
export function pathOfDescriptor(fd: number): string {
  return `/proc/${process.pid}/fd/${fd}`;
}

/** Returns the path of each of our descriptors. The kernel answers without asking the file systems that they are on. */
export function openDescriptors(): Map<number, string> {
  const numbers = hasProc() ? (attempt(() => readdirSync('/proc/self/fd')) ?? []) : [];
  return new Map(numbers.map((fd) => [Number(fd), readProcLink(`/proc/self/fd/${fd}`) ?? '']));
}

/** Reads a link in /proc. Returns undefined if the link is gone, or belongs to another user. */
export function readProcLink(path: string): string | undefined {
  return attempt(() => readlinkSync(path));
}

/** Returns the id of the mount that a path is on. A device number would be the same for a bind mount and its source. */
export async function mountIdOf(path: string): Promise<string | undefined> {
  const handle = hasProc() ? await open(path, LINUX.O_PATH).catch(ignore) : undefined;
  if (!handle) return undefined;
  const info = readProcFile(`/proc/self/fdinfo/${handle.fd}`) ?? '';
  await handle.close().catch(ignore);
  return /^mnt_id:\s*(\d+)/m.exec(info)?.[1];
}

/** Reads a file in /proc. Returns undefined if the file does not exist, or if we may not read it. */
export function readProcFile(path: string): string | undefined {
  return attempt(() => readFileSync(path, 'latin1'));
}
