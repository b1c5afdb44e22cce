import { expect, test } from 'vitest';
import { chooseWindowLog } from '../../src/compact/window.js';

const MIB = 2 ** 20;

test.for([
  ['tiny exports', Array(30).fill(100), 31, 8 * MIB],
  ['a dozen exports', Array(30).fill(MIB), 31, 16 * MIB],
  ['hourly as for daily ones', Array(720).fill(MIB), 31, 16 * MIB],
  ['no more than there is', Array(3).fill(4 * MIB), 31, 16 * MIB],
  ['no more than plain zstd reads', Array(30).fill(60 * MIB), 31, 128 * MIB],
  ['two large ones', Array(30).fill(100 * MIB), 31, 256 * MIB],
  ['not one that stands out', [900 * MIB, ...Array(30).fill(MIB)], 31, 16 * MIB],
  ['what a 32-bit machine has', Array(2).fill(1000 * MIB), 30, 1024 * MIB],
])('the window spans %s', ([, sizes, largest, window]) => {
  expect(2 ** chooseWindowLog(sizes, largest)).toBe(window);
});
