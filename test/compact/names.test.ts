import fs from 'node:fs';
import { hostname, userInfo } from 'node:os';
import { describe, expect } from 'vitest';
import { test } from '../support/box.js';
import { compactDays, dataOf, DAYS, daysLeft, expectBundle, JANUARY } from '../support/months.js';
import { partialBundle, pathOf, TEMPLATE, writeDays } from '../support/months.js';

const COMPACT = `arctee compact ${TEMPLATE}`;

describe.concurrent("a bundle's name", () => {
  test('is not used again after the bundle has been moved off-site', async ({ box }) => {
    await compactDays(box, ['0101', '0102', '0103', '0104']);
    await expectBundle(box, partialBundle(['0101', '0102']), ['0101', '0102']);
    await box.sh('mv out/compacted away');

    await compactDays(box, ['0401', '0402']);

    await expectBundle(box, JANUARY, ['0103', '0104']);
    expect(box.ls('away')).not.toEqual(box.ls('out/compacted'));
  });

  test('has a digest if its month already has a bundle', async ({ box }) => {
    await compactDays(box, ['0101', '0102', '0103', '0104']);

    await compactDays(box, ['0401', '0402']);

    expect(box.has(JANUARY)).toBe(false);
    await expectBundle(box, partialBundle(['0103', '0104']), ['0103', '0104']);
  });

  test('has a digest if a damaged export of its month is not bundled', async ({ box }) => {
    writeDays(box);
    fs.truncateSync(box.path(pathOf('0115')), 100);

    await box.sh(COMPACT, 1);

    await expectBundle(box, partialBundle(['0105', '0131']), ['0105', '0131']);
  });

  test('is never taken from an existing file or folder', async ({ box }) => {
    const withDigest = partialBundle(['0105', '0115', '0131']);
    writeDays(box);
    await box.sh(`mkdir -p ${JANUARY} ${withDigest}`);

    expect(await box.err(COMPACT, 1)).toContain(`'${withDigest}' exists`);
    expect(daysLeft(box)).toEqual(['0105', '0115', '0131', '0401', '0402']);

    await box.sh(`rmdir ${withDigest}; ${COMPACT}`);
    await expectBundle(box, withDigest, ['0105', '0115', '0131']);
  });

  test('has room for the digest even with the longest template', async ({ box }) => {
    const long = '𝄞'.repeat(29);
    writeDays(box, ['0101', ...DAYS.slice(0, 4)], { path: (day) => `out/${long}2020${day}${long}.gz` });
    const template = `'out/${long}<utcnow:%Y%m%d>${long}.gz'`;

    await box.sh(`arctee compact ${template}`);

    expect(box.ls('out/compacted')).toEqual([expect.stringMatching(/\.2020-01_\w{12}\.tar\.zst$/)]);
    expect(await box.out(`arctee cat ${template} --at 2020-01-15`)).toBe(dataOf('0115'));
  });
});

describe.concurrent('the folder of bundles', () => {
  test.for([
    ['<hostname>', hostname()],
    ['by-<user>/x/<platform>', `by-${userInfo().username}/x/${process.platform}`],
  ])('is inside the folder %s', async ([placeholders, folder], { box }) => {
    writeDays(box, DAYS, { path: (day) => pathOf(day).replace('out', `out/${folder}`) });

    await box.sh(COMPACT.replace('out', `out/${placeholders}`));

    expect(box.ls()).toHaveLength(1);
    await box.sh(`mv out whole; mv whole/${folder} out; arctee verify --all out`);
    await expectBundle(box, JANUARY, ['0105', '0115', '0131']);
    expect(await box.out(`arctee cat ${TEMPLATE} --at 2020-01-15`)).toBe(dataOf('0115'));
  });

  test('is above a folder whose name has both <hostname> and a date', async ({ box }) => {
    writeDays(box, DAYS, { path: (day) => `out/${hostname()}-2020${day}/db.gz` });

    await box.sh("arctee compact 'out/<hostname>-<utcnow:%Y%m%d>/db.gz'");

    expect(box.has(`out/compacted/${hostname()}-@_db.gz.2020-01.tar.zst`)).toBe(true);
  });
});
