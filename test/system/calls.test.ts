import fs from 'node:fs';
import { expect } from 'vitest';
import { errorCode } from '../../src/common/errors.js';
import { callError } from '../../src/system/ffi.js';
import { linuxCalls } from '../../src/system/linux.js';
import { KOFFI, test } from '../support/box.js';

test("a call fails with an error like Node's own", ({ box }) => {
  box.needs(KOFFI, '/proc/self/fd');
  box.write('a', 'a');
  box.write('b', 'b');

  const rename = () => linuxCalls().renameNoReplace(box.path('a'), box.path('b'));

  expect(rename).toThrow(expect.objectContaining({ code: 'EEXIST', errno: -17, syscall: 'renameat2' }));
  expect(box.read('b')).toBe('b');
});

test('an error that Node has no name for still gets its code', () => {
  expect(errorCode(callError('write', process.platform === 'linux' ? 122 : 69))).toBe('EDQUOT');
});

test('a lock on a far byte of a folder shows through another descriptor, on that byte alone', ({ box }) => {
  box.needs(KOFFI, '/proc/self/fd');
  const linux = linuxCalls();
  const holder = fs.openSync(box.dir, 'r');
  const other = fs.openSync(box.dir, 'r');
  const byte = 2 ** 40 + 7;

  linux.lockByte(holder, byte);
  const seen = [byte, byte + 1, 7].map((offset) => linux.isByteLocked(other, offset));
  fs.closeSync(holder);

  expect([seen, linux.isByteLocked(other, byte)]).toEqual([[true, false, false], false]);
  fs.closeSync(other);
});
