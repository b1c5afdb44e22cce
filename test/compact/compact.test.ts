import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { compactExports } from '../../dist/lib/index.js';
import { makeKey } from '../support/age.js';
import { noise, ROOT, test } from '../support/box.js';
import { asCron } from '../support/cron.js';
import { PROGRAMS, programOf } from '../support/formats.js';
import { compactDays, dataOf, DAYS, daysLeft, expectBundle, FEBRUARY, JANUARY } from '../support/months.js';
import { memberOf, partialBundle, pathOf, TEMPLATE, writeDays } from '../support/months.js';
import { writeSeries } from '../support/series.js';
import { openTerminal } from '../support/terminal.js';

const COMPACT = `arctee compact ${TEMPLATE}`;
const LISTING = 'find out -printf "%p %s %T@\\n" | sort';

describe.concurrent('compact', () => {
  test.for(['tar', 'bsdtar'])(
    'replaces each month with a bundle that zstd and %s can restore',
    async (tar, { box }) => {
      box.needs(tar);
      writeDays(box);

      const { stdout, stderr } = await box.sh(COMPACT);

      expect(stdout).toMatch(
        /^2020-01: 6\d.* -> 2\d.*, 3 exports compacted in out\/compacted\/.*\n2020-02.*\n2 months: /,
      );
      expect(stderr).toBe('');
      expect(daysLeft(box)).toEqual(['0401', '0402']);
      await expectBundle(box, JANUARY, ['0105', '0115', '0131'], tar);
      await expectBundle(box, FEBRUARY, ['0201', '0229'], tar);
    },
  );

  test('a member keeps its mode and its mtime, and the checksum file of the export is deleted', async ({ box }) => {
    writeDays(box);
    await box.sh(`chmod 640 ${pathOf('0115')}; cd out; for name in *; do sha256sum $name >$name.sha256; done`);

    await box.sh(`${COMPACT}; zstd -dc ${JANUARY} | tar xp`);

    expect(await box.out(`stat -c '%a %y' ${memberOf('0115')}`)).toMatch(/^640 2020-01-15 03:00:00/);
    expect(box.ls().filter((name) => name.endsWith('.sha256'))).toHaveLength(2);
  });

  test('a second run does nothing and says nothing', async ({ box }) => {
    await compactDays(box);
    const before = await box.out(LISTING);

    expect(await box.sh(COMPACT)).toMatchObject({ stdout: '', stderr: '' });
    expect(await box.out(LISTING)).toBe(before);
  });

  test('a dry run prints the real sizes and changes nothing', async ({ box }) => {
    writeDays(box);
    const before = await box.out(LISTING);

    const foretold = await box.out(`${COMPACT} --dry-run`);

    expect(await box.out(LISTING)).toBe(before);
    expect(foretold.replaceAll('to compact', 'compacted')).toBe(await box.out(COMPACT));
  });

  test('an export that arrives late gets a second bundle, and the first is not rewritten', async ({ box }) => {
    await compactDays(box);
    const first = await box.out(`stat -c '%i %y' ${JANUARY}`);
    writeDays(box, ['0120']);

    await box.sh(COMPACT);

    expect(await box.out(`stat -c '%i %y' ${JANUARY}`)).toBe(first);
    await expectBundle(box, partialBundle(['0120']), ['0120']);
    expect(await box.out(`arctee cat ${TEMPLATE} --at 2020-01-25`)).toBe(dataOf('0120'));
  });

  test('a month is due when it has ended more than --older-than ago', async ({ box }) => {
    box.needs('zstd');
    const ages = Array.from({ length: 130 }, (_, index) => 130 - index);
    writeSeries(box, 'out/<unixtime>', ages, [5000]);
    const monthOf = (ms) => new Date(ms).toISOString().slice(0, 7);

    for (const [flag, days] of [
      ['--older-than 70d', 70],
      ['', 30],
    ]) {
      await box.sh(`arctee compact 'out/<unixtime>' ${flag}`);
      expect(monthOf(box.ls()[0] * 1000)).toBe(monthOf(Date.now() - days * 86400e3));
    }
  });

  test.for([
    ['6m', /warning: --older-than 6m counts m as minutes: write 6mo/],
    ['90', /warning: --older-than 90 counts seconds: write 90d/],
    ['1y6m', /write 1y6mo/],
    ['6mo', /^$/],
    ['6min', /^$/],
    ['1h30m', /^$/],
    ['0', /^$/],
  ])('--older-than %s works, with a warning if its unit is unclear', async ([age, warning], { box }) => {
    writeDays(box);

    expect(await box.err(`${COMPACT} --older-than ${age}`)).toMatch(warning);

    expect(daysLeft(box)).toEqual(['0401', '0402']);
  });

  test('names in local time are grouped by the local month', async ({ box }) => {
    box.needs('/usr/share/zoneinfo/Europe/Berlin');
    writeDays(box, DAYS, { path: (day) => `out/2020-${day}-00.gz` });

    await box.sh("TZ=Europe/Berlin arctee compact 'out/<now:%Y-%m%d-%H>.gz'");

    expect(await box.out('zstd -dc out/compacted/*2020-02* | tar t')).toBe('SHA256SUMS\n2020-0201-00\n2020-0229-00\n');
  });

  test('dated folders are part of the member names, and are removed when empty', async ({ box }) => {
    writeDays(box, DAYS, { path: (day) => `out/2020/${day.slice(0, 2)}/a b\\-${day.slice(2)}.gz` });
    const template = "'out/<utcnow:%Y/%m>/a b\\-<utcnow:%d>.gz'";

    await box.sh(`arctee compact ${template}; mkdir x; cd x; zstd -dc ../out/*/*-02.* | tar x; sha256sum -c SHA*`);

    expect(box.ls('out/2020')).toEqual(['04']);
    expect(box.read('x/2020/02/a b\\-29')).toBe(dataOf('0229'));
    expect(await box.out(`arctee cat ${template} --at 2020-03-01`)).toBe(dataOf('0229'));
  });

  test.for([
    ['starts with a star', '*', ''],
    ['starts with a space', ' ', ''],
    ['starts with a tab', '\t', ''],
    ['ends with a space', '', ' '],
    ['ends with a carriage return', '', '\r'],
    ['contains a line separator', 'a\u2028', '\u2029b'],
    ['contains a newline', 'a\n', ''],
  ])('a name that %s is bundled like any other', async ([, before, after], { box }) => {
    writeDays(box, DAYS, { path: (day) => `out/${before}2020${day}${after}.gz` });
    const template = `'out/${before}<utcnow:%Y%m%d>${after}.gz'`;

    await box.sh(`arctee compact ${template}; arctee verify --all ${template}`);

    expect(box.ls()).toHaveLength(3);
    expect(await box.out(`arctee cat ${template} --at 2020-01-15`)).toBe(dataOf('0115'));
    await box.sh('zstd -dc out/compacted/*2020-01* | tar x; sha256sum -c SHA256SUMS');
  });

  test('an mtime before 1970 is kept', async ({ box }) => {
    writeDays(box);

    await box.sh(`touch -d '1969-07-20 20:17:40.5' ${pathOf('0115')}; ${COMPACT}; zstd -dc ${JANUARY} | tar x`);

    expect(await box.out(`stat -c %y ${memberOf('0115')}`)).toMatch(/^1969-07-20 20:17:40/);
  });

  test('if a month fails, the error names its bundle, and later months are still compacted', async ({ box }) => {
    const large = noise(300_000).toString('hex');
    writeDays(box, DAYS, { data: (day) => (day < '0200' ? large + day : dataOf(day)) });

    const said = await box.err(`ulimit -f 200; trap '' XFSZ; ${COMPACT}`, 1);

    expect(said).toMatch(/2020-01\.tar\.zst.*too large/);
    expect(daysLeft(box)).toEqual(['0105', '0115', '0131', '0401', '0402']);
  });

  test('two jobs in one folder keep their bundles apart', async ({ box }) => {
    const other = "'out/db-<utcnow>.json'";
    writeDays(box);
    writeDays(box, DAYS, { path: (day) => pathOf(day).slice(0, -3), encode: (text) => `other ${text}` });

    await box.sh(`${COMPACT}; arctee compact ${other}`);

    expect(box.ls('out/compacted')).toHaveLength(4);
    expect(await box.out(`arctee cat ${TEMPLATE} --at 2020-01-31`)).toBe(dataOf('0131'));
    expect(await box.out(`arctee cat ${other} --at 2020-01-31`)).toBe(`other ${dataOf('0131')}`);
  });

  test.for(['zst', 'xz', 'br', 'tgz', 'tar.zst', 'zip'])(
    'a .%s export reads the same afterwards',
    async (ending, { box }) => {
      box.needs('zstd', ...(ending in PROGRAMS ? [programOf(ending)] : []));
      for (const day of DAYS) {
        box.write('data', dataOf(day));
        await box.sh(`arctee out/2020${day}.${ending} -- cat data`);
      }
      const template = `'out/<utcnow:%Y%m%d>.${ending}'`;
      const read = `for flag in '' --raw; do arctee cat ${template} --at 2020-01-15 $flag | sha256sum; done`;
      const before = await box.out(read);

      await box.sh(`arctee compact ${template}`);

      expect(box.ls()).toHaveLength(3);
      expect(await box.out(read)).toBe(before);
    },
  );

  test.for(['.rds', '.tar', ''])('gzip under the name f%s comes back byte for byte', async (ending, { box }) => {
    const path = (day) => `out/2020${day}-f${ending}`;
    const template = `'out/<utcnow:%Y%m%d>-f${ending}'`;
    box.write('data', dataOf('0101'));
    await box.sh(ending === '.tar' ? 'tar c data | gzip >packed' : 'gzip <data >packed');
    writeDays(box, DAYS, { path, encode: () => fs.readFileSync(box.path('packed')) });

    await box.sh(`arctee compact ${template}; zstd -dc out/compacted/*2020-01* | tar x`);

    expect(box.has(path('0115'))).toBe(false);
    await box.sh(`cmp packed 20200115-f${ending}; arctee verify ${path('0115')}`);
    expect(await box.out(`arctee cat ${template} --at 2020-01-15`)).toBe(dataOf('0101'));
  });

  test('a truncated gzip named .rds is not bundled', async ({ box }) => {
    writeDays(box, DAYS, { path: (day) => `out/2020${day}.rds` });
    await box.sh('truncate -s -9 out/20200115.rds');

    expect(await box.err("arctee compact 'out/<utcnow:%Y%m%d>.rds'", 1)).toMatch(/20200115.rds' is damaged/);

    expect(box.has('out/20200115.rds')).toBe(true);
  });

  test('--level reaches zstd', async ({ box }) => {
    writeDays(box, DAYS, {
      data: (day) => Array.from({ length: 9999 }, (_, index) => `${index * 7} ${index % 99 || day}\n`).join(''),
    });
    const sizeAt = async (level) => {
      const { months } = await compactExports(box.path(TEMPLATE.slice(1, -1)), { level, dryRun: true });
      return months[0].sizeAfter;
    };
    expect(await sizeAt(19)).toBeLessThan(await sizeAt(1));
  });

  test('on a terminal it says when there is nothing to do', async ({ box }) => {
    await compactDays(box);
    const terminal = await openTerminal(box);
    await terminal.type(COMPACT);
    await terminal.see(/nothing to compact: no month that ended over 30d ago/);
  });
});

describe.concurrent('compact does not bundle', () => {
  test('the newest two exports, however old they are', async ({ box }) => {
    writeDays(box, ['0101', '0102', '0103', '0104']);
    expect(await box.out(COMPACT)).toMatch(/kept .*0103.*: it is one of the newest two/);
    expect(daysLeft(box)).toEqual(['0103', '0104']);
  });

  test('the newest two past exports, even if others are dated in the future', async ({ box }) => {
    writeDays(box, ['0101', '0102', '0103', '0104']);
    await box.sh(`for day in 1 2; do cp ${pathOf('0101')} out/db-2999010$day\\T030000Z.json.gz; done; ${COMPACT}`);
    expect(daysLeft(box)).toEqual(['0103', '0104']);
  });

  test('the only export of its month', async ({ box }) => {
    await compactDays(box, ['0101', '0401', '0402']);
    expect(box.ls()).toHaveLength(3);
  });

  test('a month that would not shrink by a quarter', async ({ box }) => {
    writeDays(box, DAYS, { data: (day) => noise(20_000, Number(day)) });
    expect(await box.out(COMPACT)).toMatch(/a bundle would save less than a quarter of the space/);
    expect(box.ls()).toHaveLength(DAYS.length);
  });

  test("a symlink's target", async ({ box }) => {
    writeDays(box);
    await box.sh(`mkdir out/pins; ln -s ../../${pathOf('0115')} out/pins/audit`);
    expect(await box.out(COMPACT)).toMatch(/kept .*0115.*: a symlink leads to it/);
    await expectBundle(box, partialBundle(['0105', '0131']), ['0105', '0131']);
    expect(box.has('out/pins/audit')).toBe(true);
  });

  test('an encrypted export, whatever its name', async ({ box }) => {
    writeDays(box);
    await makeKey(box);
    await box.sh(`arctee secret.age --recipient key.pub -- echo secret; mv secret.age ${pathOf('0115')}`);
    expect(await box.out(COMPACT)).toMatch(/kept .*0115.*: it is encrypted/);
    expect(daysLeft(box)).toEqual(['0115', '0401', '0402']);
  });

  test('an export of more than 1 GiB', async ({ box }) => {
    writeDays(box);
    box.write(pathOf('0115'), Buffer.concat(Array(65).fill(gzipSync(Buffer.alloc(16 << 20)))));
    expect(await box.out(COMPACT)).toMatch(/kept .*0115.*: it holds more than 1(.0)? ?G/);
    await expectBundle(box, partialBundle(['0105', '0131']), ['0105', '0131']);
  });

  test.for([
    ['cut short', `truncate -s -9 ${pathOf('0115')}`],
    ['empty', `: >${pathOf('0115')}`],
    ['different from its checksum', `echo 1 | sha256sum | sed 's/-/${memberOf('0115')}.gz/' >${pathOf('0115')}.sha256`],
  ])('an export that is %s, and exits with 1', async ([, harm], { box }) => {
    writeDays(box);
    await box.sh(harm);
    expect(await box.err(COMPACT, 1)).toContain(pathOf('0115'));
    expect(daysLeft(box)).toEqual(['0115', '0401', '0402']);
  });

  test('the exports that status needs to report that the exports have shrunk', async ({ box }) => {
    box.needs('zstd');
    const ages = Array.from({ length: 90 }, (_, index) => 89.1 - index);
    writeSeries(box, 'out/<unixtime>', ages, [...Array(60).fill(9000), 50]);

    await box.sh("arctee compact 'out/<unixtime>' --older-than 0");

    expect(box.ls('out/compacted')).not.toEqual([]);
    expect(await box.out('arctee status out', 1)).toMatch(/shrunk/);
  });
});

describe.concurrent('bad input', () => {
  test.for([
    ['out/fixed.gz', 2, /do not contain their year and month/],
    ["'out/<utcnow:%d>.gz'", 2, /do not contain their year and month/],
    ["'out/<any>-<utcnow>.gz'", 2, /<any>/],
    [`${TEMPLATE} --level 23`, 2, /22/],
    [`${TEMPLATE} --older-than soon`, 2, /--older-than/],
    ["'gone/<utcnow>.gz'", 1, /gone.*no such/i],
    ["'out/<utcnow>.zst'", 0, /no exports to compact/],
  ])('%s', async ([words, code, message], { box }) => {
    writeDays(box);
    expect(await box.err(`arctee compact ${words}`, code)).toMatch(message);
    expect(daysLeft(box)).toEqual(DAYS);
  });

  test('with a command after --, compact is the name of the export', async ({ box }) => {
    await box.sh('arctee compact -- echo 1');
    expect(box.read('compact')).toBe('1\n');
  });
});

test('the library reports each month and each step', async ({ box }) => {
  writeDays(box);
  const steps = new Set();
  const heard = [];

  const compaction = await compactExports(box.path(TEMPLATE.slice(1, -1)), {
    onProgress: ({ step }) => steps.add(step),
    onMonth: (month) => heard.push(month),
  });

  expect([...steps]).toEqual(['checking', 'packing', 'reading back']);
  expect(compaction).toEqual({ ok: true, errors: [], months: heard, deleted: [], warnings: [] });
  expect(heard[1]).toMatchObject({
    month: '2020-02',
    bundle: box.path(FEBRUARY),
    compacted: [box.path(pathOf('0201')), box.path(pathOf('0229'))],
    sizeAfter: fs.statSync(box.path(FEBRUARY)).size,
  });
});

test("the manual's commands compact a month, and restore it with and without arctee", async ({ box }) => {
  const page = fs.readFileSync(`${ROOT}/docs/compacting.org`, 'utf8').replaceAll('/exports', box.path('out'));
  const [dryRun, monthly, byHand, byArctee] = page.match(/(?<=#\+begin_src sh\n)[^]*?(?=#\+end_src)/g);
  const encode = (data) => execFileSync('zstd', { input: data });
  writeDays(box, DAYS, { path: (day) => `out/db-2025${day.replace('0229', '0228')}T030000Z.json.zst`, encode });

  expect(await box.out(dryRun)).toContain('to compact');
  expect(await box.sh(asCron(box, await box.out(monthly)))).toMatchObject({ stdout: '', stderr: '' });

  expect(await box.out(byHand)).toMatch(/^(.*: OK\n){3}$/);
  expect(await box.out(byArctee)).toBe(dataOf('0115'));
});
