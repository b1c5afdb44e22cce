import fs from 'node:fs';
import { expect } from 'vitest';
import { errorCode } from '../../src/common/errors.js';
import { callError } from '../../src/system/ffi.js';
import { linuxCalls } from '../../src/system/linux.js';
import { KOFFI, test } from '../support/box.js';

test("a call fails with an error like Node's own", async ({ box }) => {
  box.needs(KOFFI, '/proc/self/fd');
  box.write('a', 'a');
  box.write('b', 'b');

  const renaming = linuxCalls().renameNoReplace(box.path('a'), box.path('b'));

  await expect(renaming).rejects.toThrow(expect.objectContaining({ code: 'EEXIST', errno: -17, syscall: 'renameat2' }));
  expect(box.read('b')).toBe('b');
});

test('an error that Node has no name for still gets its code', () => {
  expect(errorCode(callError('write', process.platform === 'linux' ? 122 : 69))).toBe('EDQUOT');
});

test('a lock at a large offset in a folder is visible through another descriptor, on that byte only', async ({
  box,
}) => {
  box.needs(KOFFI, '/proc/self/fd');
  const linux = linuxCalls();
  const holder = fs.openSync(box.dir, 'r');
  const other = fs.openSync(box.dir, 'r');
  const byte = 2 ** 40 + 7;

  await linux.lockByte(holder, byte);
  const seen = await Promise.all([byte, byte + 1, 7].map((offset) => linux.isByteLocked(other, offset)));
  fs.closeSync(holder);

  expect([seen, await linux.isByteLocked(other, byte)]).toEqual([[true, false, false], false]);
  fs.closeSync(other);
});

test.concurrent.for(['renameat2', 'linkat', 'listxattr', 'getxattr', 'fsetxattr', 'fremovexattr'])(
  'a %s that a signal interrupts is repeated',
  async (call, { box }) => {
    box.needs(KOFFI, 'strace', 'setfattr', 'getfattr');
    box.needsOwnNode();
    // strace counts calls by thread, so the pool gets just one.
    const interrupt = `UV_THREADPOOL_SIZE=1 strace -f -qq -o trace -e trace=${call} -e inject=${call}:error=EINTR:when=1..2`;
    const options = call === 'renameat2' ? '--no-clobber' : '';
    if (call !== 'renameat2') await box.sh('echo old >out/f; setfattr -n user.a -v b out/f');

    expect(await box.err(`${interrupt} arctee out/f ${options} -- echo new`)).toBe('');

    const results = box.read('trace').match(/(?<== )(-1 EINTR|.*)/g);
    expect(results.slice(0, 3)).toEqual(['-1 EINTR', '-1 EINTR', expect.not.stringContaining('EINTR')]);
    expect([box.ls(), box.read('out/f')]).toEqual([['f'], 'new\n']);
    if (call !== 'renameat2') await box.sh('getfattr -n user.a out/f');
  },
);
