import { text } from 'node:stream/consumers';
import { describe, expect } from 'vitest';
import { readExport } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { writeSeries } from '../support/series.js';

const STAMPS = ['20200630T120000', '20200630T230000', '20200701T000000', '20200701T120000'];
const UTC = "'out/<utcnow>'";

/** Writes the exports. The content of each export is its index. */
function writeStamps(box, suffix = 'Z') {
  for (const [index, stamp] of STAMPS.entries()) box.write(`out/${stamp}${suffix}`, String(index));
}

describe.concurrent('cat --at', () => {
  test.for([
    ['2020-06-30', 1],
    ['20200630', 1],
    ['2020-07-01T00:00', 2],
    ['2020-06-30 23:59:59.999', 1],
    ['20200630T230000Z', 1],
    ['2020-07-01T00:30+02:00', 0],
    ['2020-06-30T20:00-0400', 2],
    ['2020-06-30T19-05:00', 2],
    ['2020-06-30T19:00-05', 2],
    ['2020-06-30 -0100', 2],
    ['7d', 3],
    ['7d ago', 3],
  ])('%s is export %i', async ([time, index], { box }) => {
    writeStamps(box);
    expect(await box.out(`arctee cat ${UTC} --at '${time}'`)).toBe(String(index));
  });

  test("a time without a zone is in the template's time zone", async ({ box }) => {
    box.needs('/usr/share/zoneinfo/Europe/Berlin');
    writeStamps(box);
    writeStamps(box, '');
    const cat = (template, time) => box.out(`TZ=Europe/Berlin arctee cat ${template} --at ${time}`);
    const local = "'out/<now:%Y%m%dT%H%M%S>'";

    expect(await cat(UTC, '2020-06-30')).toBe('1');
    expect(await cat(local, '2020-06-30')).toBe('1');
    expect(await cat(local, '2020-06-30T22:00Z')).toBe('2');
  });

  test('a duration counts back from now', async ({ box }) => {
    writeSeries(box, 'out/<utcnow>', [9, 7.5, 6.5, 1], [1, 2, 3, 4]);
    expect(await box.out(`arctee cat ${UTC} --at 7d`)).toBe('xx');
  });

  test.for([
    [`${UTC} --at 2020-06-29`, 1, /no export at or before 2020-06-29/],
    [`${UTC} --at 2021-02-30`, 2, /such as 2025-01-31/],
    [`${UTC} --at 2020`, 2, /such as 2025-01-31/],
    [`${UTC} --at yesterday`, 2, /such as 2025-01-31/],
    [`${UTC} --at 2020-07-01T03-15`, 2, /Write 2020-07-01T03:15\./],
    [`${UTC} --at 2020-07-01T03-45-10Z`, 2, /Write 2020-07-01T03:45:10Z\./],
    [`${UTC} --at '2020-07-01 03-00'`, 2, /Write 2020-07-01T03:00\./],
    [`${UTC} --at 2020-07-01-0315`, 2, /Write 2020-07-01T03:15\./],
    [`${UTC} --at 2020-07-01-03:15`, 2, /Write 2020-07-01T03:15\./],
    [`${UTC} --at 20200701-03`, 2, /Write 2020-07-01T03:00\./],
    [`${UTC} --at 20200701_031500`, 2, /Write 2020-07-01T03:15:00\./],
    ['out/20200701T000000Z --at 7d', 2, /needs a template/],
  ])('%s is refused', async ([words, code, message], { box }) => {
    writeStamps(box);
    expect(await box.sh(`arctee cat ${words}`, code)).toMatchObject({
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });

  test('the library takes a Date too', async ({ box }) => {
    writeStamps(box);
    const read = (at) => text(readExport(box.path('out/<utcnow>'), { at }));
    expect(await read(new Date('2020-06-30T23:30Z'))).toBe('1');
    await expect(read(new Date(NaN))).rejects.toMatchObject({ kind: 'usage' });
    await expect(read('2020-07-01T03-15')).rejects.toMatchObject({ hint: 'Write 2020-07-01T03:15.' });
  });
});
