// The system calls that Node lacks. Each throws an error like those of `node:fs`.
import { constants } from 'node:os';
import type { LibraryHandle, TypeObject } from 'koffi';
import { attempt } from '../common/errors.js';
import { decodeRaw, encodeRaw } from '../common/raw-bytes.js';
import { LINUX, RENAMEAT2_BY_ARCH, STATX } from './constants.js';
import { callError, loadKoffi, type Koffi } from './ffi.js';

type CFunction = (...args: unknown[]) => number | bigint;

/** The C declarations. musl has no function for renameat2, so that call goes by its number. */
const PROTOTYPES = {
  close: 'int close(int fd)',
  fcntl: 'int fcntl(int fd, int command, ...)',
  fremovexattr: 'int fremovexattr(int fd, const void *name)',
  fsetxattr: 'int fsetxattr(int fd, const void *name, const void *value, size_t size, int flags)',
  getxattr: 'long getxattr(const void *path, const void *name, void *value, size_t size)',
  linkat: 'int linkat(int fromFolder, const void *from, int toFolder, const void *to, int flags)',
  listxattr: 'long listxattr(const void *path, void *names, size_t size)',
  pipe2: 'int pipe2(void *fds, int flags)',
  renameat2: 'long syscall(long number, ...)',
};

type CallName = keyof typeof PROTOTYPES;

let loaded: { calls: LinuxCalls | undefined } | undefined;

/** Undefined on other systems and where the binding cannot load. Every caller then has a portable way. */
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
    // A Node that is linked statically has no C library to look in.
    return undefined;
  }
}

export class LinuxCalls {
  readonly #koffi: Koffi;
  readonly #functions = new Map<string, CFunction>();
  readonly #lockPointer: TypeObject;
  readonly #fadvise: CFunction | undefined;
  readonly #statx: CFunction | undefined;
  readonly #statxResult = new BigInt64Array(STATX.length / 8);
  readonly #statxWords = new Uint32Array(this.#statxResult.buffer);

  constructor(koffi: Koffi) {
    this.#koffi = koffi;
    // The C library that Node itself runs on, be it glibc or musl.
    const libc = koffi.load(null);
    for (const [name, prototype] of Object.entries(PROTOTYPES)) this.#functions.set(name, libc.func(prototype));
    // On 32-bit machines glibc's plain fcntl and posix_fadvise take 32-bit offsets. musl has only those, with 64.
    const fcntl64 = findIn(libc, 'int fcntl64(int fd, int command, ...)');
    if (fcntl64) this.#functions.set('fcntl', fcntl64);
    const adviceParameters = '(int fd, int64_t start, int64_t length, int advice)';
    this.#fadvise =
      findIn(libc, `int posix_fadvise64${adviceParameters}`) ?? findIn(libc, `int posix_fadvise${adviceParameters}`);
    this.#statx = findIn(libc, 'int statx(int folder, const char *name, int flags, uint32_t mask, void *result)');
    const lock = koffi.struct({ type: 'short', whence: 'short', start: 'int64', length: 'int64', pid: 'int' });
    this.#lockPointer = koffi.pointer(lock);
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

  /** Closes a descriptor that was made here. In a worker thread, `fs.closeSync` warns of one that it did not open. */
  close(fd: number): void {
    this.#call('close', fd);
  }

  /** Gives an open file a name, even if it has none. It needs /proc. */
  linkOpenFile(fd: number, path: string): void {
    const source = cString(`/proc/self/fd/${fd}`);
    this.#call('linkat', LINUX.AT_FDCWD, source, LINUX.AT_FDCWD, cString(path), LINUX.AT_SYMLINK_FOLLOW);
  }

  /** Renames, but fails with EEXIST if the new name is taken. */
  renameNoReplace(from: string, to: string): void {
    // koffi takes each argument of a variadic function as a type and a value.
    const source = ['long', LINUX.AT_FDCWD, 'void *', cString(from)];
    const target = ['long', LINUX.AT_FDCWD, 'void *', cString(to)];
    this.#call('renameat2', RENAMEAT2_BY_ARCH[process.arch], ...source, ...target, 'long', LINUX.RENAME_NOREPLACE);
  }

  /** Asks the kernel to forget what it has cached of a flushed file, so that the next read goes to the disk. */
  dropCache(fd: number): void {
    this.#fadvise?.(fd, 0, 0, LINUX.POSIX_FADV_DONTNEED);
  }

  /** Takes a shared lock on one byte. It lasts until that descriptor is closed. */
  lockByte(fd: number, offset: number): void {
    this.#call('fcntl', fd, LINUX.F_OFD_SETLK, this.#lockPointer, byteLock(LINUX.F_RDLCK, offset));
  }

  unlockByte(fd: number, offset: number): void {
    this.#call('fcntl', fd, LINUX.F_OFD_SETLK, this.#lockPointer, byteLock(LINUX.F_UNLCK, offset));
  }

  /** Whether anyone holds a lock on that byte through another descriptor. */
  isByteLocked(fd: number, offset: number): boolean {
    const lock = byteLock(LINUX.F_WRLCK, offset);
    this.#call('fcntl', fd, LINUX.F_OFD_GETLK, this.#koffi.inout(this.#lockPointer), lock);
    return lock.type !== LINUX.F_UNLCK;
  }

  /** The names of a file's extended attributes. */
  listAttributes(path: string): string[] {
    const names = Buffer.allocUnsafe(LINUX.XATTR_LIST_MAX);
    const length = this.#call('listxattr', cString(path), names, names.length);
    // Each name ends with a NUL.
    return decodeRaw(names.subarray(0, length)).split('\0').slice(0, -1);
  }

  getAttribute(path: string, name: string): Buffer {
    const value = Buffer.allocUnsafe(LINUX.XATTR_SIZE_MAX);
    const length = this.#call('getxattr', cString(path), cString(name), value, value.length);
    return value.subarray(0, length);
  }

  setAttribute(fd: number, name: string, value: Buffer): void {
    this.#call('fsetxattr', fd, cString(name), value, value.length, 0);
  }

  removeAttribute(fd: number, name: string): void {
    this.#call('fremovexattr', fd, cString(name));
  }

  /** Of a file in an open folder, in half the time of `lstat`. Undefined on any failure, or an old C library. */
  statIn(folder: number, name: string): { size: number; mtimeMs: number } | undefined {
    const wanted = LINUX.STATX_SIZE | LINUX.STATX_MTIME;
    const longs = this.#statxResult;
    if (this.#statx?.(folder, name, LINUX.AT_SYMLINK_NOFOLLOW, wanted, longs) !== 0) return undefined;
    const seconds = Number(longs[STATX.mtimeSecondsAt / 8]);
    const nanoseconds = this.#statxWords[STATX.mtimeNanosecondsAt / 4] ?? 0;
    return { size: Number(longs[STATX.sizeAt / 8]), mtimeMs: seconds * 1000 + nanoseconds / 1e6 };
  }

  /** A call that a signal has interrupted is made again. errno belongs to the last call, so it is read at once. */
  #call(name: CallName, ...args: unknown[]): number {
    for (;;) {
      const result = (this.#functions.get(name) as CFunction)(...args);
      if (result !== -1) return Number(result);
      const errno = this.#koffi.errno();
      if (errno !== constants.errno.EINTR) throw callError(name, errno);
      // An interrupted close has closed the descriptor, whose number may mean another file by now.
      if (name === 'close') return 0;
    }
  }
}

/** For a function that not every C library has. */
function findIn(libc: LibraryHandle, prototype: string): CFunction | undefined {
  return attempt(() => libc.func(prototype));
}

/** A `struct flock` for one byte. */
function byteLock(type: number, offset: number): Record<'type' | 'whence' | 'start' | 'length' | 'pid', number> {
  return { type, whence: LINUX.SEEK_SET, start: offset, length: 1, pid: 0 };
}

function cString(text: string): Buffer {
  return encodeRaw(`${text}\0`);
}
