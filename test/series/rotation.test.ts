// Files that logrotate, savelog or a script has numbered.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { getStatus, listExports } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { DAY } from '../support/series.js';

const numbers = (from, to, name) => Array.from({ length: to - from + 1 }, (_, index) => name(from + index));

/** The first file is `age` days old, and each further file is a day older. */
function writeOlderAndOlder(box, names, age = 0.5) {
  for (const [index, name] of names.entries()) {
    box.write(`out/${name}`, 'x'.repeat(100));
    const time = (Date.now() - (age + index) * DAY) / 1000;
    fs.utimesSync(box.path(`out/${name}`), time, time);
  }
}

describe.concurrent.for([
  ['db.sql.gz<any>', ['db.sql.gz', ...numbers(1, 120, (n) => `db.sql.gz.${n}`)]],
  ['db.sql<any>.gz', ['db.sql.gz', ...numbers(1, 31, (n) => `db.sql.${n}.gz`)]],
  ['db.sql<any>', ['db.sql', 'db.sql.1', 'db.sql.2.gz', 'db.sql.3.gz']],
  ['pg15<any>.tar.gz', numbers(0, 6, (n) => `pg15.${n}.tar.gz`)],
  ['db<any>.sql', ['db.3.sql', 'db.4.sql', 'db.5.sql']],
])('%s', ([template, names]) => {
  test.for([
    [0.5, 'ok'],
    [2.5, 'late'],
  ])('is one series, which after %d days is %s', async ([age, state], { box }) => {
    writeOlderAndOlder(box, names, age);

    const { series, otherFiles } = await getStatus(box.path('out'));

    const row = { template: box.path(`out/${template}`), state, count: names.length, intervalSeconds: 86400 };
    expect([series, otherFiles]).toMatchObject([[row], 0]);
    const listed = await listExports(series[0].template);
    expect(listed.map(({ path }) => path).reverse()).toEqual(names.map((name) => box.path(`out/${name}`)));
  });
});

test.concurrent.for([
  ['versions', ['app-1.3.tar.gz', 'app-1.2.tar.gz', 'app-1.1.tar.gz']],
  ["wget's copies", ['file.zip.2', 'file.zip.1', 'file.zip']],
  ['a current file that is older than its copies', ['db.sql.1', 'db.sql.2', 'db.sql']],
  ['the parts of an archive', ['big.7z.001', 'big.7z.002', 'big.7z.003']],
  ['two numbers that do not begin at one', ['host.7', 'host.8']],
  ['a lone file', ['libz.so.1']],
  ['logs', ['cron.log', 'cron.log.1', 'cron.log.2.gz']],
])('a folder with %s has no series', async ([, names], { box }) => {
  writeOlderAndOlder(box, names);
  expect(await getStatus(box.path('out'))).toMatchObject({ series: [], otherFiles: names.length });
});

test('a stopped rotation is not merged with a running one whose name differs in a number', async ({ box }) => {
  writeOlderAndOlder(box, ['db1.gz', 'db1.gz.1', 'db1.gz.2']);
  writeOlderAndOlder(box, ['db2.gz', 'db2.gz.1', 'db2.gz.2', 'db2.gz.3'], 10);
  const { series } = await getStatus(box.path('out'));
  expect(series.map(({ state }) => state)).toEqual(['late', 'ok']);
});

test("arctee's own export is one series with its copies, and does not count as gone after a rotation", async ({
  box,
}) => {
  writeOlderAndOlder(box, ['db.gz.2', 'db.gz.3']);
  const job = 'arctee out/db.gz --report out/r.json --late-after 1d -- seq 99';

  await box.sh(`${job}; mv out/db.gz out/db.gz.1; arctee status out; ${job}`);

  expect((await getStatus(box.path('out'))).series).toMatchObject([{ state: 'ok', count: 4 }]);
  expect(await box.out('rm out/db.gz; arctee status out', 1)).toContain("'out/db.gz' is gone");
});
