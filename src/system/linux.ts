// This folder gives access to what Node's own modules lack. It calls C through the optional package koffi, which ffi.ts
// loads. This file binds Linux's system calls, with the numbers in constants.ts. libzstd.ts binds the system's zstd
// library, and proc.ts reads /proc. Any of them may be unavailable, so every caller needs a fallback.
// Each call below fails with an error like those of `node:fs`. A call on a file or a folder runs on the thread pool, so
// that a stalled mount cannot block the main thread. The exception is `statIn`.
import { constants } from 'node:os';
import type { LibraryHandle } from 'koffi';
import { attempt } from '../common/errors.js';
import { decodeRaw, encodeRaw } from '../common/raw-bytes.js';
import { LINUX, RENAMEAT2_BY_ARCH, STATX } from './constants.js';
import { callError, loadKoffi, type Koffi } from './ffi.js';

type CFunction = ReturnType<LibraryHandle['func']>;
type CTypes = Parameters<LibraryHandle['func']>[3];

/**
 * The C declarations. musl has no function for renameat2, so it is called by its number, through `syscall`. koffi
 * cannot call a variadic function on the thread pool, so `syscall` is declared with fixed parameters. That works
 * because Linux passes integers and pointers in the same way to both kinds of function.
 */
const PROTOTYPES = {
  close: 'int close(int fd)',
  dup3: 'int dup3(int from, int to, int flags)',
  fcntl: 'int fcntl(int fd, int command, ...)',
  fremovexattr: 'int fremovexattr(int fd, const void *name)',
  fsetxattr: 'int fsetxattr(int fd, const void *name, const void *value, size_t size, int flags)',
  getxattr: 'long getxattr(const void *path, const void *name, void *value, size_t size)',
  linkat: 'int linkat(int fromFolder, const void *from, int toFolder, const void *to, int flags)',
  listxattr: 'long listxattr(const void *path, void *names, size_t size)',
  pipe2: 'int pipe2(void *fds, int flags)',
  renameat2: 'long syscall(long number, long fromFolder, const void *from, long toFolder, const void *to, long flags)',
};

type CallName = keyof typeof PROTOTYPES | 'lock' | 'fadvise';

let loaded: { calls: LinuxCalls | undefined } | undefined;

/** Returns the system calls, or undefined on other systems and if the binding cannot load. */
export function linuxCalls(): LinuxCalls | undefined {
  loaded ??= { calls: bind() };
  return loaded.calls;
}

function bind(): LinuxCalls | undefined {
  if (process.platform !== 'linux' || RENAMEAT2_BY_ARCH[process.arch] === undefined) return undefined;
  const koffi = loadKoffi();
  if (!koffi) return undefined;
  try {
    return new LinuxCalls(koffi);
  } catch {
    // A statically linked Node has no C library in which to look up the functions.
    return undefined;
  }
}

export class LinuxCalls {
  readonly #koffi: Koffi;
  readonly #functions = new Map<string, CFunction>();
  readonly #statx: CFunction | undefined;
  readonly #statxResult = new BigInt64Array(STATX.length / 8);
  readonly #statxWords = new Uint32Array(this.#statxResult.buffer);

  constructor(koffi: Koffi) {
    this.#koffi = koffi;
    // The C library that Node itself runs on, be it glibc or musl.
    const libc = koffi.load(null);
    for (const [name, prototype] of Object.entries(PROTOTYPES)) this.#functions.set(name, libc.func(prototype));
    // On 32-bit machines, glibc's plain fcntl and posix_fadvise take 32-bit offsets, so we prefer the `64` variants.
    // musl has only the plain names, and they take 64-bit offsets.
    const declareLarge = (name: string, parameters: CTypes): CFunction =>
      attempt(() => libc.func(`${name}64`, 'int', parameters)) ?? libc.func(name, 'int', parameters);
    const lock = koffi.struct({ type: 'short', whence: 'short', start: 'int64', length: 'int64', pid: 'int' });
    this.#functions.set('lock', declareLarge('fcntl', ['int', 'int', koffi.inout(koffi.pointer(lock))]));
    this.#functions.set('fadvise', declareLarge('posix_fadvise', ['int', 'int64', 'int64', 'int']));
    // An old musl has no statx.
    this.#statx = attempt(() =>
      libc.func('int statx(int folder, const char *name, int flags, uint32_t mask, void *result)'),
    );
  }

  /** Makes a pipe that no child inherits unless it is handed over. */
  pipe(): { read: number; write: number } {
    const fds = new Int32Array(2);
    this.#call('pipe2', fds, LINUX.O_CLOEXEC);
    return { read: fds[0] as number, write: fds[1] as number };
  }

  setPipeSize(fd: number, size: number): void {
    this.#call('fcntl', fd, LINUX.F_SETPIPE_SZ, 'int', size);
  }

  /** Closes a descriptor from `pipe`. In a worker thread, `fs.closeSync` warns if Node did not open the descriptor. */
  close(fd: number): void {
    this.#call('close', fd);
  }

  /** Closes `fd` and makes that number a copy of `replacement`, in one step. */
  async replaceDescriptor(fd: number, replacement: number): Promise<void> {
    await this.#callOnPool('dup3', replacement, fd, LINUX.O_CLOEXEC);
  }

  /** Gives an open file a name, even if it has none. It needs /proc. */
  async linkOpenFile(fd: number, path: string): Promise<void> {
    const source = cString(`/proc/self/fd/${fd}`);
    await this.#callOnPool('linkat', LINUX.AT_FDCWD, source, LINUX.AT_FDCWD, cString(path), LINUX.AT_SYMLINK_FOLLOW);
  }

  /** Renames, but fails with EEXIST if the new name is taken. */
  async renameNoReplace(from: string, to: string): Promise<void> {
    const names = [LINUX.AT_FDCWD, cString(from), LINUX.AT_FDCWD, cString(to)];
    await this.#callOnPool('renameat2', RENAMEAT2_BY_ARCH[process.arch], ...names, LINUX.RENAME_NOREPLACE);
  }

  /** Asks the kernel to forget what it has cached of a flushed file, so that the next read goes to the disk. */
  async dropCache(fd: number): Promise<void> {
    await this.#callOnPool('fadvise', fd, 0, 0, LINUX.POSIX_FADV_DONTNEED);
  }

  /** Takes a shared lock on one byte. It lasts until that descriptor is closed. */
  async lockByte(fd: number, offset: number): Promise<void> {
    await this.#callOnPool('lock', fd, LINUX.F_OFD_SETLK, byteLock(LINUX.F_RDLCK, offset));
  }

  async unlockByte(fd: number, offset: number): Promise<void> {
    await this.#callOnPool('lock', fd, LINUX.F_OFD_SETLK, byteLock(LINUX.F_UNLCK, offset));
  }

  /** Whether anyone holds a lock on that byte through another descriptor. */
  async isByteLocked(fd: number, offset: number): Promise<boolean> {
    const lock = byteLock(LINUX.F_WRLCK, offset);
    await this.#callOnPool('lock', fd, LINUX.F_OFD_GETLK, lock);
    return lock.type !== LINUX.F_UNLCK;
  }

  /** Returns the names of a file's extended attributes. */
  async listAttributes(path: string): Promise<string[]> {
    const names = Buffer.allocUnsafe(LINUX.XATTR_LIST_MAX);
    const length = await this.#callOnPool('listxattr', cString(path), names, names.length);
    // Each name ends with a NUL.
    return decodeRaw(names.subarray(0, length)).split('\0').slice(0, -1);
  }

  async getAttribute(path: string, name: string): Promise<Buffer> {
    const value = Buffer.allocUnsafe(LINUX.XATTR_SIZE_MAX);
    const length = await this.#callOnPool('getxattr', cString(path), cString(name), value, value.length);
    return value.subarray(0, length);
  }

  async setAttribute(fd: number, name: string, value: Buffer): Promise<void> {
    await this.#callOnPool('fsetxattr', fd, cString(name), value, value.length, 0);
  }

  async removeAttribute(fd: number, name: string): Promise<void> {
    await this.#callOnPool('fremovexattr', fd, cString(name));
  }

  /** Like `lstatSync` for a file in an open folder, but twice as fast. Returns undefined on any failure. */
  statIn(folder: number, name: string): { size: number; mtimeMs: number } | undefined {
    const wanted = LINUX.STATX_SIZE | LINUX.STATX_MTIME;
    const longs = this.#statxResult;
    if (this.#statx?.(folder, name, LINUX.AT_SYMLINK_NOFOLLOW, wanted, longs) !== 0) return undefined;
    const seconds = Number(longs[STATX.mtimeSecondsAt / 8]);
    const nanoseconds = this.#statxWords[STATX.mtimeNanosecondsAt / 4] ?? 0;
    return { size: Number(longs[STATX.sizeAt / 8]), mtimeMs: seconds * 1000 + nanoseconds / 1e6 };
  }

  /**
   * Makes a blocking call, and repeats it if a signal interrupts it. Any later call may change errno, so errno is read
   * at once.
   */
  #call(name: CallName, ...args: unknown[]): number {
    for (;;) {
      const result = this.#function(name)(...args) as number;
      if (result !== -1) return result;
      const errno = this.#koffi.errno();
      if (errno !== constants.errno.EINTR) throw callError(name, errno);
      // An interrupted close has still closed the descriptor, and another file may have its number by now.
      if (name === 'close') return 0;
    }
  }

  /** Like `#call`, but on the thread pool. koffi restores that thread's errno for the callback. */
  #callOnPool(name: CallName, ...args: unknown[]): Promise<number> {
    return new Promise((resolve, reject) => {
      this.#function(name).async(...args, (error: Error | null, result: number) => {
        const errno = this.#koffi.errno();
        if (error) reject(error);
        else if (result !== -1) resolve(result);
        else if (errno === constants.errno.EINTR) resolve(this.#callOnPool(name, ...args));
        else reject(callError(name, errno));
      });
    });
  }

  #function(name: CallName): CFunction {
    return this.#functions.get(name) as CFunction;
  }
}

/** Returns a `struct flock` for one byte. */
function byteLock(type: number, offset: number): Record<'type' | 'whence' | 'start' | 'length' | 'pid', number> {
  return { type, whence: LINUX.SEEK_SET, start: offset, length: 1, pid: 0 };
}

function cString(text: string): Buffer {
  return encodeRaw(`${text}\0`);
}
