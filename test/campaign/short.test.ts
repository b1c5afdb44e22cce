import { expect } from 'vitest';
import { ROOT, test } from '../support/box.js';

test('a sample of the fault campaign is clean, and catches a broken copy', { timeout: 300_000 }, async ({ box }) => {
  box.needs('strace', '/proc/self/cwd');
  expect(await box.out(`node ${ROOT}/test/campaign/run.js --short`)).toMatch(/failed fsync[^]*SIGKILL[^]*caught/);
});
