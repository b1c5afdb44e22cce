import { expect } from 'vitest';
import { ROOT, test } from '../support/box.js';

const SAMPLE = `node ${ROOT}/test/campaign/run.js --short`;

test(
  'a sample of failed calls and kills is clean, and catches a broken copy',
  { timeout: 400_000 },
  async ({ box }) => {
    box.needs('strace', '/proc/self/cwd', 'age', 'age-keygen');
    expect(await box.out(`${SAMPLE} --only faults`)).toMatch(/failed fsync[^]*SIGKILL[^]*caught/);
  },
);

test('so is a sample of power cuts on a real kernel', { timeout: 400_000 }, async ({ box }) => {
  box.needs('root', 'linux.uml', 'mkfs.btrfs', 'mkfs.ext4', 'dmsetup', 'modprobe', 'busybox', 'age', 'age-keygen');
  box.useSystemPath();
  expect(await box.out(`${SAMPLE} --only power`)).toMatch(/after the exit, btrfs[^]*has no name": caught/);
});
