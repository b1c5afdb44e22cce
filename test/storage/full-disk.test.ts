import { describe, expect } from 'vitest';
import { test, STAGING_MODES } from '../support/box.js';

const EXPORT = 'head -c 300000 /dev/zero';

const mountSmallDisk = (box, size = '1m') => box.mount(`mount -t tmpfs -o size=${size} tmpfs`);

describe.concurrent('a run warns that there is no room for the next export', () => {
  test('once the free space is less than the size of this export', async ({ box }) => {
    await mountSmallDisk(box);
    const job = `arctee 'out/<uuid4>' --report r -- ${EXPORT}`;
    expect(await box.err(`${job}; ${job}`)).toBe('');

    const said = await box.err(job);

    const warning = "there is no room for the next export: 'out' has 136.0 KiB free, and this one took 293.0 KiB";
    expect([said, JSON.parse(box.read('r')).warnings]).toEqual([
      expect.stringContaining(warning),
      [expect.stringContaining(warning)],
    ]);
  });

  test('on the disk that a symlink leads to', async ({ box }) => {
    await mountSmallDisk(box, '400k');
    expect(await box.err(`ln -s out/f f; arctee f -- ${EXPORT}`)).toContain("no room for the next export: 'out'");
  });

  test.for([
    ['retention has made room', "'out/<utcnow>' --keep-last 1", '700k'],
    ['the old file has been replaced', 'out/f --checksum', '700k'],
    ['an upload has moved the export', "out/f --upload 'mv <path> away'", '400k'],
    ['the file system reports no size', 'out/f', '0'],
  ])('but not if %s', async ([, words, size], { box }) => {
    await mountSmallDisk(box, size);
    expect(await box.err(`arctee ${words} -- ${EXPORT}; arctee ${words} -- ${EXPORT}`)).toBe('');
  });
});

describe.concurrent('a failure on a full disk is recorded in the old report', () => {
  const JOB = "arctee 'out/<utcnow>' --report out/r.json --late-after 2d -- seq 9999";
  const FILL = 'cat /dev/zero >out/ballast 2>/dev/null || true';
  const statesOf = async (box, code) =>
    JSON.parse(await box.out('arctee status out --json', code)).map(({ state }) => state);

  test.for(STAGING_MODES)('and cleared once there is room again: %s', async (way, { box }) => {
    box.useStagingMode(way);
    await mountSmallDisk(box);
    await box.sh(`${JOB}; ${FILL}`);

    const said = await box.err(`${JOB} || ${JOB}`, 125);

    expect(said).not.toContain('warning');
    expect(JSON.parse(box.read('out/r.json'))).toMatchObject({
      failuresInARow: 2,
      error: expect.stringContaining('no space left'),
    });
    expect(await statesOf(box, 1)).toEqual(['failed']);
    await box.sh(`rm out/ballast; ${JOB}`);
    expect(await statesOf(box, 0)).toEqual(['ok']);
  });

  test('even if the report fills its last block, by dropping the oldest successes', async ({ box }) => {
    await mountSmallDisk(box);
    await box.sh(JOB);
    const report = JSON.parse(box.read('out/r.json'));
    const withSuccesses = (count) => JSON.stringify({ ...report, successes: Array(count).fill(report.lastSuccessAt) });
    const most = Array.from({ length: 200 }, (_, count) => count).findLast(
      (count) => withSuccesses(count).length <= 4096,
    );
    box.write('out/r.json', withSuccesses(most).padEnd(4096));

    await box.sh(`${FILL}; ${JOB}`, 125);

    const { successes, ...rest } = JSON.parse(box.read('out/r.json'));
    expect(rest).toMatchObject({
      status: 'failed',
      lastSuccessAt: report.lastSuccessAt,
      lastFailure: expect.stringContaining('no space'),
    });
    expect([successes.length < most, successes.length > most - 10]).toEqual([true, true]);
  });

  test('but a file that is not a report is never overwritten', async ({ box }) => {
    await mountSmallDisk(box);

    const said = await box.err(`seq 999 | tee before >out/r.json; ${FILL}; ${JOB}`, 125);

    expect(said).toMatch(/warning: .*report.*no space left/);
    await box.sh('cmp before out/r.json');
  });
});
