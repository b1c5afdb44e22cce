import { describe, expect } from 'vitest';
import { ROOT, test } from '../support/box.js';

const SAMPLE = `node ${ROOT}/test/campaign/run.js --short`;

describe.concurrent('a sample of the campaign passes, and catches a mutant', { timeout: 900_000 }, () => {
  test('simulated years, where a fault shrinks to a story that can be replayed', async ({ box }) => {
    box.needs('zstd');

    const output = await box.out(`${SAMPLE} --only year`);

    expect(output).toMatch(/written 0[^]*"a collapse is not seen": caught .*the last good export/);
    const [, story] = /--replay '(.*)'/.exec(output);
    expect(JSON.parse(story).spells.length).toBeLessThan(4);
    expect(await box.out(`node ${ROOT}/test/campaign/year/run.js --replay '${story}'`)).not.toContain('fault');
  });

  test('power cuts on a real kernel', async ({ box }) => {
    box.needs('root', 'linux.uml', 'mkfs.btrfs', 'mkfs.ext4', 'dmsetup', 'modprobe', 'busybox', 'age', 'zstd');
    box.useSystemPath();
    expect(await box.out(`${SAMPLE} --only power`)).toMatch(/after the exit, btrfs[^]*has no name": caught/);
  });

  test('failed calls and kills', async ({ box }) => {
    box.needs('strace', '/proc/self/cwd', 'age');
    expect(await box.out(`${SAMPLE} --only faults`)).toMatch(/failed fsync[^]*SIGKILL[^]*caught/);
  });

  test('failed calls and kills in compact', async ({ box }) => {
    box.needs('strace', 'zstd');
    expect(await box.out(`${SAMPLE} --only compact`)).toMatch(/compact: a kill[^]*not read back": caught/);
  });

  test('a year of the alarm', async ({ box }) => {
    expect(await box.out(`${SAMPLE} --only alarm`)).toMatch(
      /with a report: last 1 .*'0 \/ 0'[^]*do not count": caught/,
    );
  });
});
