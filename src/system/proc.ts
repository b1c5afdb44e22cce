// What Linux's /proc tells about our own descriptors. A chroot or a minimal container may have no /proc.
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { attempt, ignore } from '../common/errors.js';
import { LINUX } from './constants.js';

let usable: boolean | undefined;

/** False too for the /proc of another pid namespace, whose numbers mean other processes. */
export function hasProc(): boolean {
  usable ??= process.platform === 'linux' && readProcLink('/proc/self') === String(process.pid);
  return usable;
}

/** A path by which other programs can open one of our descriptors. */
export function pathOfDescriptor(fd: number): string {
  return `/proc/${process.pid}/fd/${fd}`;
}

/** The path of each of our descriptors. The kernel tells these without asking any file system. */
export function openDescriptors(): Map<number, string> {
  const numbers = hasProc() ? (attempt(() => readdirSync('/proc/self/fd')) ?? []) : [];
  return new Map(numbers.map((fd) => [Number(fd), readProcLink(`/proc/self/fd/${fd}`) ?? '']));
}

/** Undefined if the link is gone, or is another user's. */
export function readProcLink(path: string): string | undefined {
  return attempt(() => readlinkSync(path));
}

/** The number of the mount that a path lies on. A device number would not tell a bind mount from its source. */
export async function mountIdOf(path: string): Promise<string | undefined> {
  const handle = hasProc() ? await open(path, LINUX.O_PATH).catch(ignore) : undefined;
  if (!handle) return undefined;
  const info = readProcFile(`/proc/self/fdinfo/${handle.fd}`) ?? '';
  await handle.close().catch(ignore);
  return /^mnt_id:\s*(\d+)/m.exec(info)?.[1];
}

/** Undefined if the file is not there, or is closed to us. */
export function readProcFile(path: string): string | undefined {
  return attempt(() => readFileSync(path, 'latin1'));
}
