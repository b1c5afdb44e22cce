import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import type * as KoffiModule from 'koffi';
import { LINUX } from './constants.js';

export type Koffi = typeof KoffiModule;
type Exit = (code: number) => void;

const STANDARD_DESCRIPTORS = [0, 1, 2];

let loaded: { koffi: Koffi; exit: Exit } | undefined;

/** Loads koffi. Returns undefined if npm did not install it, or if it has no binary for this machine. */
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
 * Ends the process before koffi's exit handler can run, if koffi is loaded. Call it as the last step of exiting. That
 * handler flushes stdout and stderr to disk, and deadlocks if the flush fails, as it can for a log on a full disk.
 */
export function exitBeforeKoffi(code: number): void {
  loaded?.exit(code);
}

/**
 * Returns a function that restores the flags of the standard descriptors and calls `_exit`. Starting a program makes
 * those descriptors blocking. Node undoes that in an exit handler, which `_exit` skips.
 */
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

/** Returns an error like those of `node:fs`, so that callers can handle both in the same way. */
export function callError(syscall: string, errno: number): NodeJS.ErrnoException {
  const [code, description] = getSystemErrorMap().get(-errno) ?? ['UNKNOWN', 'unknown error'];
  const error: NodeJS.ErrnoException = new Error(`${code}: ${description}, ${syscall}`);
  error.errno = -errno;
  error.code = code;
  error.syscall = syscall;
  return error;
}
