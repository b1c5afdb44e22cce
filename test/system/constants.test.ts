import { constants } from 'node:fs';
import { expect } from 'vitest';
import { ZSTD } from '../../src/formats/zstd/stream.js';
import { LINUX, RENAMEAT2_BY_ARCH, STATX } from '../../src/system/constants.js';
import { test } from '../support/box.js';

/** Where Debian has each architecture's kernel headers, and what its compiler would define. */
const HEADERS = {
  x64: ['x86_64-linux-gnu', '-D__x86_64__'],
  ia32: ['i686-linux-gnu', '-D__i386__'],
  arm: ['arm-linux-gnueabihf', '-D__ARM_EABI__'],
  arm64: ['aarch64-linux-gnu', '-D__aarch64__'],
  riscv64: ['riscv64-linux-gnu', '-D__LP64__ -D__SIZEOF_POINTER__=8'],
  ppc64: ['powerpc64le-linux-gnu', '-D__powerpc64__'],
  // Debian 12 has no headers for it. Like arm64 and riscv64, it uses the kernel's generic table of calls.
  loong64: ['aarch64-linux-gnu', '', 'asm-generic/unistd.h'],
};

/** Returns C source that compiles only if the headers give each name that value. */
function assertions(headers, values) {
  const includes = headers.map((header) => `#include <${header}>`);
  const checks = Object.entries(values).map(([name, value]) => `_Static_assert((${name}) == ${value}, "${name}");`);
  return [...includes, ...checks, ''].join('\n');
}

test.for(Object.keys(RENAMEAT2_BY_ARCH))(
  "the constants are those of the kernel's headers for %s",
  async (arch, { box }) => {
    const [triplet, defines, calls = 'asm/unistd.h'] = HEADERS[arch];
    box.needs('gcc', `/usr/${triplet}/include/linux/fcntl.h`);
    const values = {
      ...LINUX,
      __NR_renameat2: RENAMEAT2_BY_ARCH[arch],
      'sizeof(struct statx)': STATX.length,
      '__builtin_offsetof(struct statx, stx_size)': STATX.sizeAt,
      '__builtin_offsetof(struct statx, stx_mtime.tv_sec)': STATX.mtimeSecondsAt,
      '__builtin_offsetof(struct statx, stx_mtime.tv_nsec)': STATX.mtimeNanosecondsAt,
    };
    box.write(
      'right.c',
      assertions(['linux/fadvise.h', 'linux/fcntl.h', 'linux/fs.h', 'linux/limits.h', 'linux/stat.h', calls], values),
    );
    box.write('wrong.c', assertions([calls], { __NR_renameat2: 0 }));
    const compile = `gcc -fsyntax-only -undef -nostdinc -I/usr/${triplet}/include ${defines}`;

    await box.sh(`${compile} right.c`);
    expect(await box.err(`${compile} wrong.c`, 1)).toContain('static assertion failed');
  },
);

test.for(['gcc', 'musl-gcc'])(
  'the constants and the layout of struct flock match the C library of %s',
  async (gcc, { box }) => {
    box.needs(gcc, '/usr/include/x86_64-linux-gnu');
    box.useSystemPath();
    // Leave out the constants that only the kernel's headers define.
    const inLibc = Object.entries(LINUX).filter(([name]) => !/^(__|XATTR|RENAME|STATX)/.test(name));
    const values = {
      ...Object.fromEntries(inLibc),
      O_TMPFILE: LINUX.__O_TMPFILE | constants.O_DIRECTORY,
      SYS_renameat2: RENAMEAT2_BY_ARCH.x64,
      'offsetof(struct flock, l_start)': 8,
      'offsetof(struct flock, l_len)': 16,
      'offsetof(struct flock, l_pid)': 24,
    };
    box.write('check.c', assertions(['stddef.h', 'fcntl.h', 'unistd.h', 'sys/syscall.h'], values));

    await box.sh(`${gcc} -fsyntax-only -D_GNU_SOURCE check.c`);
  },
);

test("zstd's numbers are those of zstd.h", async ({ box }) => {
  box.needs('gcc', '/usr/include/zstd.h');
  box.write('check.c', assertions(['zstd.h'], ZSTD));

  await box.sh('gcc -fsyntax-only check.c');
});
