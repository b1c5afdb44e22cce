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

test('so is a sample of them in compact', { timeout: 400_000 }, async ({ box }) => {
  box.needs('strace', 'zstd', 'age', 'age-keygen');
  expect(await box.out(`${SAMPLE} --only compact`)).toMatch(/compact: a kill[^]*not read back": caught/);
});

test('so is a sample of power cuts on a real kernel', { timeout: 400_000 }, async ({ box }) => {
  box.needs('zstd');
  box.needs('root', 'linux.uml', 'mkfs.btrfs', 'mkfs.ext4', 'dmsetup', 'modprobe', 'busybox', 'age', 'age-keygen');
  box.useSystemPath();
  expect(await box.out(`${SAMPLE} --only power`)).toMatch(/after the exit, btrfs[^]*has no name": caught/);
});

test(
  'so are a few simulated years, and a broken copy shrinks to a story that can be replayed',
  { timeout: 600_000 },
  async ({ box }) => {
    box.needs('zstd');
    const output = await box.out(`${SAMPLE} --only year`);

    expect(output).toMatch(/written 0[^]*"a collapse is not seen": caught .*the last good export/);
    const [, story] = /--replay '(.*)'/.exec(output);
    expect(JSON.parse(story).spells.length).toBeLessThan(4);
    expect(await box.out(`node ${ROOT}/test/campaign/year/run.js --replay '${story}'`)).not.toContain('fault');
  },
);

test('so is a year of the alarm', { timeout: 400_000 }, async ({ box }) => {
  expect(await box.out(`${SAMPLE} --only alarm`)).toMatch(/with a report: last 1 .*'0 \/ 0'[^]*do not count": caught/);
});
