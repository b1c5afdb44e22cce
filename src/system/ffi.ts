import { createRequire } from 'node:module';
import { getSystemErrorMap } from 'node:util';
import type * as KoffiModule from 'koffi';

export type Koffi = typeof KoffiModule;

/** Undefined where npm has left koffi out, or it has no binary for this machine. */
export function loadKoffi(): Koffi | undefined {
  try {
    return createRequire(import.meta.url)('koffi') as Koffi;
  } catch {
    return undefined;
  }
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
