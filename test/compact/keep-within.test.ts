import fs from 'node:fs';
import { basename } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { compactExports } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { compactDays, dataOf, DAYS, daysLeft, editBundle, FEBRUARY, JANUARY } from '../support/months.js';
import { memberOf, pathOf, TEMPLATE, writeDays } from '../support/months.js';

const COMPACT = `arctee compact ${TEMPLATE}`;
const BOTH = ['01', '02'];

const monthsLeft = (box) =>
  box.ls('out/compacted').flatMap((name) => /\.2020-(\d\d)\w*\.tar\.zst$/.exec(name)?.[1] ?? []);

describe.concurrent('compact --keep-within', () => {
  // The newest export is from April 2, which is 62 days after January's last export and 33 days after February's.
  test.for([
    ['9999y', BOTH],
    ['62d', BOTH],
    ['61d23h', ['02']],
    ['2mo', ['02']],
    ['33d', ['02']],
    ['1mo', []],
    ['2592000', []],
  ])('%s leaves the bundles of the months %j', async ([window, months], { box }) => {
    await compactDays(box);

    expect(await box.err(`${COMPACT} --keep-within ${window}`)).toBe('');

    expect([monthsLeft(box), daysLeft(box)]).toEqual([months, ['0401', '0402']]);
  });

  test("deletes a bundle's checksum with it, and no other file", async ({ box }) => {
    await compactDays(box, ['0105', '0115', '0301', '0401', '0402']);
    await box.sh(`sha256sum ${JANUARY} >${JANUARY}.sha256; touch ${JANUARY}.par2 out/compacted/notes`);

    expect(await box.out(`${COMPACT} --keep-within 1d`)).toBe(`deleted ${JANUARY}\n`);

    expect(box.ls('out/compacted')).toEqual([`${basename(JANUARY)}.par2`, 'notes']);
    expect(daysLeft(box)).toEqual(['0301', '0401', '0402']);
  });

  test('a dry run prints exactly what a real run then bundles and deletes', async ({ box }) => {
    await compactDays(box, ['0105', '0115', '0401', '0402']);
    writeDays(box, ['0201', '0229', '0301', '0330']);

    const foretold = await box.out(`${COMPACT} --keep-within 7d --dry-run`);

    expect([monthsLeft(box), daysLeft(box).length]).toEqual([['01'], 6]);
    const done = await box.out(`${COMPACT} --keep-within 7d`);
    expect(foretold.replaceAll('to compact', 'compacted').replaceAll('would delete', 'deleted')).toBe(done);
    expect(monthsLeft(box)).toEqual(['03']);
  });

  test('counts back from the newest past export, even if that export is in a bundle', async ({ box }) => {
    await compactDays(box);
    await box.sh(`mv ${pathOf('0402')} out/db-29990101T030000Z.json.gz; rm ${pathOf('0401')}`);

    await box.sh(`${COMPACT} --keep-within 1d`);

    expect(monthsLeft(box)).toEqual(['02']);
  });

  test('treats a name that has only the month as the end of that month', async ({ box }) => {
    const days = ['0105', '0131', '0401', '0402'];
    writeDays(box, days, { path: (day) => `out/2020-${day.slice(0, 2)}.${Number(day)}.gz` });
    const compact = "arctee compact 'out/<utcnow:%Y-%m>.<pid>.gz' --keep-within";

    await box.sh(`${compact} 70d`);
    expect(monthsLeft(box)).toEqual(['01']);

    await box.sh(`${compact} 50d`);
    expect(monthsLeft(box)).toEqual([]);
  });

  test("leaves another job's bundles alone", async ({ box }) => {
    writeDays(box, DAYS, { path: (day) => pathOf(day).replace('db-', 'db-x') });
    await box.sh(COMPACT.replace('db-', 'db-x'));
    writeDays(box, ['0401', '0402']);

    expect(await box.sh(`${COMPACT} --keep-within 1d`)).toMatchObject({ stdout: '', stderr: '' });

    expect(monthsLeft(box)).toEqual(BOTH);
  });

  test('deletes nothing while the job holds the lock', async ({ box }) => {
    await compactDays(box);

    await box.sh(`! arctee ${TEMPLATE} --lock -- sh -c "${COMPACT} --keep-within 1d || { echo \\$? >code; false; }"`);

    expect([box.read('code'), monthsLeft(box)]).toEqual(['75\n', BOTH]);
  });

  test('the library takes months or milliseconds', async ({ box }) => {
    await compactDays(box);
    const compact = (keepWithin) => compactExports(box.path(TEMPLATE.slice(1, -1)), { keepWithin });

    expect(await compact({ months: 2 })).toMatchObject({ ok: true, deleted: [box.path(JANUARY)], warnings: [] });
    expect(await compact(1000)).toMatchObject({ ok: true, deleted: [box.path(FEBRUARY)] });
  });
});

describe.concurrent('no bundle is deleted', () => {
  test.for([
    ['6m', 1, /no bundle was deleted: .*write 6mo/],
    ['90', 1, /write 90d/],
    ['1y6m', 1, /write 1y6mo/],
    ['0', 2, /keep nothing/],
  ])('by --keep-within %s, even if the job runs every minute', async ([window, code, message], { box }) => {
    await compactDays(box);
    await box.sh(`for minute in $(seq 10 40); do cp ${pathOf('0402')} out/db-20200501T03\${minute}00Z.json.gz; done`);

    expect(await box.err(`${COMPACT} --keep-within ${window}`, code)).toMatch(message);

    expect(monthsLeft(box)).toEqual(expect.arrayContaining(BOTH));
  });
});

describe.concurrent("February's bundle is deleted, but January's is kept", () => {
  const addForeign = `echo a >other-1.json; sha256sum other-1.json >>SHA256SUMS`;

  test.for([
    ['it cannot be listed', (box) => box.write(JANUARY, 'junk'), 1, /damaged/],
    ['a member is damaged', (box) => editBundle(box, JANUARY, `echo >>${memberOf('0131')}`), 1, /cannot be checked/],
    [
      "it contains another job's export",
      (box) => editBundle(box, JANUARY, addForeign),
      0,
      /another template's exports/,
    ],
    ['it has an unlisted file', (box) => editBundle(box, JANUARY, 'echo >notes'), 1, /is not one of its exports/],
    ['it is a symlink', (box) => box.sh(`mv ${JANUARY} far; ln -s ../../far ${JANUARY}`), 0, /it is a symlink/],
    ['a file differs from its member', (box) => box.write(pathOf('0115'), gzipSync('other')), 1, /month has failed/],
  ])('if %s', async ([, harm, code, message], { box }) => {
    await compactDays(box);
    await harm(box);

    expect(await box.err(`${COMPACT} --keep-within 1d`, code)).toMatch(message);

    expect(monthsLeft(box)).toEqual(['01']);
  });
});

describe.concurrent('the bundle with the last good export is kept', () => {
  const goodUntil = (last, bad) => (day) => (day <= last ? dataOf(day) : bad);

  test.for([
    ['nothing', '', /0229.* in it is the newest export with content/],
    [
      'an error page',
      'Your token has expired.',
      /0229.* in it holds 39.1 KiB, and no later export holds more than 23 B/,
    ],
  ])('if the job has since exported %s', async ([, bad, message], { box }) => {
    await compactDays(box);
    writeDays(box, ['0401', '0402'], { data: () => bad });

    expect(await box.err(`${COMPACT} --keep-within 1d`)).toMatch(message);

    expect(monthsLeft(box)).toEqual(['02']);
  });

  test('if the exports after it are in bundles too', async ({ box }) => {
    writeDays(box, DAYS, { data: goodUntil('0115', dataOf('').slice(0, 3000)) });

    expect(await box.err(`${COMPACT} --keep-within 1d`)).toMatch(/0115.* in it holds/);

    expect(monthsLeft(box)).toEqual(['01']);
    expect(await box.out(`arctee cat ${pathOf('0115')}`)).toBe(dataOf('0115'));
  });

  test('if the later files are damaged', async ({ box }) => {
    await compactDays(box);
    for (const day of ['0401', '0402']) fs.truncateSync(box.path(pathOf(day)), 15_000);

    expect(await box.err(`${COMPACT} --keep-within 1d --older-than 100y`)).toContain(memberOf('0229'));

    expect(monthsLeft(box)).toEqual(['02']);
  });

  test('if the later exports are empty archives, although those are not small', async ({ box }) => {
    box.needs('zstd');
    const template = "'out/<utcnow:%Y%m%d>.tgz'";
    box.write('data', dataOf('0101'));
    await box.sh(`for day in 0101 0102; do tar czf out/2020$day.tgz data; done
      for day in 0201 0202 0401 0402; do tar czf out/2020$day.tgz -T /dev/null; done`);
    await box.sh(`touch -d 2020-06-01 out/*; arctee compact ${template}`);

    expect(await box.err(`arctee compact ${template} --keep-within 1d`)).toMatch(/0102.* newest export with content/);

    expect(monthsLeft(box)).toEqual(['01']);
  });

  test('but not if the later exports only compress better', async ({ box }) => {
    await compactDays(box);
    writeDays(box, ['0401', '0402'], { data: () => 'a'.repeat(40_000) });

    await box.sh(`${COMPACT} --keep-within 1d`);

    expect(monthsLeft(box)).toEqual([]);
  });
});
