import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import type * as KoffiModule from 'koffi';
import { LINUX } from './constants.js';

export type Koffi = typeof KoffiModule;
type Exit = (code: number) => void;

const STANDARD_DESCRIPTORS = [0, 1, 2];

let loaded: { koffi: Koffi; exit: Exit } | undefined;

/** Undefined where npm has left koffi out, or it has no binary for this machine. */
export function loadKoffi(): Koffi | undefined {
  if (loaded) return loaded.koffi;
  try {
    const koffi = createRequire(import.meta.url)('koffi') as Koffi;
    loaded = { koffi, exit: prepareExit(koffi) };
    return koffi;
  } catch {
    return undefined;
  }
}

/**
 * To call last as the process exits. koffi's own exit handler flushes stdout and stderr to disk, and deadlocks if
 * that fails, as it can for a log on a full disk. So this ends the process before any such handler runs.
 */
export function exitBeforeKoffi(code: number): void {
  loaded?.exit(code);
}

/** Starting a program makes the standard descriptors blocking. Node undoes that in an exit handler, and so must this. */
function prepareExit(koffi: Koffi): Exit {
  const libc = koffi.load(null);
  const fcntl = libc.func('int fcntl(int fd, int command, ...)');
  const exit = libc.func('void _exit(int status)');
  const control = (...args: unknown[]): number => {
    for (;;) {
      const result = fcntl(...args) as number;
      if (result !== -1 || koffi.errno() !== constants.errno.EINTR) return result;
    }
  };
  const flags = STANDARD_DESCRIPTORS.map((fd) => control(fd, LINUX.F_GETFL));
  return (code) => {
    for (const fd of STANDARD_DESCRIPTORS) if (flags[fd] !== -1) control(fd, LINUX.F_SETFL, 'int', flags[fd]);
    exit(code);
  };
}

/** An error like those of `node:fs`, so that callers need not know who made the call. */
export function callError(syscall: string, errno: number): NodeJS.ErrnoException {
  const [code, description] = getSystemErrorMap().get(-errno) ?? ['UNKNOWN', 'unknown error'];
  const error: NodeJS.ErrnoException = new Error(`${code}: ${description}, ${syscall}`);
  error.errno = -errno;
  error.code = code;
  error.syscall = syscall;
  return error;
}
