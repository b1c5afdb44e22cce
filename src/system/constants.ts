// The kernel's constants that Node does not export, under the kernel's names. They do not depend on the C library.
// A test compares each value with the headers of every architecture that Debian has headers for.

/** The number of the renameat2 call on each architecture that linux.ts supports. The keys are Node's names. */
export const RENAMEAT2_BY_ARCH: Partial<Record<string, number>> = {
  x64: 316,
  ia32: 353,
  arm: 382,
  arm64: 276,
  riscv64: 276,
  loong64: 276,
  ppc64: 357,
};

/** These are the same on all of those architectures. */
export const LINUX = {
  AT_FDCWD: -100,
  AT_SYMLINK_FOLLOW: 0x400,
  AT_SYMLINK_NOFOLLOW: 0x100,
  /** These two are the same on macOS. */
  F_GETFL: 3,
  F_SETFL: 4,
  F_OFD_GETLK: 36,
  F_OFD_SETLK: 37,
  F_SETPIPE_SZ: 1031,
  F_RDLCK: 0,
  F_WRLCK: 1,
  F_UNLCK: 2,
  O_CLOEXEC: 0o2000000,
  O_PATH: 0o10000000,
  /** O_TMPFILE is this bit together with O_DIRECTORY, which differs by architecture and which Node does export. */
  __O_TMPFILE: 0o20000000,
  POSIX_FADV_DONTNEED: 4,
  RENAME_NOREPLACE: 1,
  SEEK_SET: 0,
  STATX_MTIME: 0x40,
  STATX_SIZE: 0x200,
  XATTR_LIST_MAX: 65536,
  XATTR_SIZE_MAX: 65536,
} as const;

/** The size of `struct statx` and the offsets of its fields, in bytes. They are the same on every architecture. */
export const STATX = { length: 256, sizeAt: 40, mtimeSecondsAt: 112, mtimeNanosecondsAt: 120 } as const;
