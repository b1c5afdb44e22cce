import { describe, expect } from 'vitest';
import { test } from '../support/box.js';

const EXPORT = 'head -c 300000 /dev/zero';

const mountSmallDisk = (box, size = '1m') => box.mount(`mount -t tmpfs -o size=${size} tmpfs`);

describe.concurrent('a run warns that there is no room for the next export', () => {
  test('once less is free than this one took', async ({ box }) => {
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
