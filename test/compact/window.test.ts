import { expect, test } from 'vitest';
import { chooseWindowLog } from '../../src/compact/window.js';

const MIB = 2 ** 20;

test.for([
  ['is at least 8 MiB for tiny exports', Array(30).fill(100), 31, 8 * MIB],
  ['spans a dozen exports', Array(30).fill(MIB), 31, 16 * MIB],
  ['is the same for hourly exports as for daily ones', Array(720).fill(MIB), 31, 16 * MIB],
  ['is no larger than all the exports need', Array(3).fill(4 * MIB), 31, 16 * MIB],
  ['stays within what zstd reads by default', Array(30).fill(60 * MIB), 31, 128 * MIB],
  ['spans two large exports', Array(30).fill(100 * MIB), 31, 256 * MIB],
  ['ignores a single export that is far larger', [900 * MIB, ...Array(30).fill(MIB)], 31, 16 * MIB],
  ['stays within the limit of a 32-bit machine', Array(2).fill(1000 * MIB), 30, 1024 * MIB],
])('the window %s', ([, sizes, largest, window]) => {
  expect(2 ** chooseWindowLog(sizes, largest)).toBe(window);
});
