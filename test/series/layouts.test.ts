// Folders as other tools and scripts lay them out. Each job must be one row, which is late only after the job stops.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { dirname } from 'node:path';
import { afterEach, beforeEach, describe, expect, vi } from 'vitest';
import { getStatus, listExports } from '../../dist/lib/index.js';
import { expandTemplate } from '../../src/template/expand.js';
import { parseTemplate } from '../../src/template/parse.js';
import { test } from '../support/box.js';
import { DAY } from '../support/series.js';

/** Days, weeks and months are easiest to confuse early in a month and early in a year. */
const LAST_RUNS = ['2027-01-12T02:15:07Z', '2027-03-31T23:15:07Z', '2027-11-04T02:15:07Z'].map(Date.parse);
const ZONES = ['UTC', 'CET-1CEST,M3.5.0,M10.5.0/3', 'PST8PDT,M3.2.0,M11.1.0'];

/** Returns the ages in days of `count` runs that are `days` apart, and that `skip` later runs have followed. */
const every = (days, count, skip = 0) => Array.from({ length: count }, (_, index) => (index + skip) * days);
const nights = (count, skip) => every(1, count, skip);

/**
 * Each layout has the number of jobs, and maps each format to its runs, in days before the last run. The formats are
 * strftime's, with `#` for a random digit, `~` for a random hexadecimal digit, and `^^` for a counter.
 */
const LAYOUTS = {
  'a weekday after the time': [1, { 'app_%F_%Hh%Mm.%A.sql.gz': nights(30) }],
  'a weekday as a folder': [1, { '%a/app-%F.sql': nights(7) }],
  'a month as a word': [1, { 'app_%F.%B.sql': every(30, 14) }],
  'the number of the week before the date': [1, { 'app_week.%V.%F.sql': every(7, 60) }],
  'Unix time and a date, and an upgrade': [
    1,
    { '%s_%Y_%m_%d_17.9.0-ee_backup.tar': nights(6), '%s_%Y_%m_%d_17.8.1-ee_backup.tar': nights(8, 6) },
  ],
  'a version that looks like a date, and a random number': [
    1,
    { 'Backup_2027.11.3_%F_%H.%M_########.tar': nights(1), 'Backup_2027.10.12_%F_%H.%M_########.tar': nights(6, 1) },
  ],
  'a version that looks like a time of day': [
    1,
    { '%s_%Y_%m_%d_16.11.10_backup.tar': nights(3), '%s_%Y_%m_%d_16.11.9_backup.tar': nights(4, 3) },
  ],
  'a version that looks like a time': [1, { 'site-%F-%H%M%S-v20231222030024.tar.gz': every(7, 5) }],
  'a version of four parts': [
    1,
    { 'tv_v4.0.10.25_%Y.%m.%d_%H.%M.%S.zip': every(7, 2), 'tv_v4.0.9.2332_%Y.%m.%d_%H.%M.%S.zip': every(7, 2, 2) },
  ],
  'a major version alone': [1, { 'pg15-<utcnow>.sql': nights(4), 'pg14-<utcnow>.sql': nights(9, 4) }],
  'an upgrade after an outage': [1, { 'app-2.1-%F.tar': nights(4), 'app-2.0-%F.tar': nights(9, 30) }],
  'an upgrade that was rolled back': [
    1,
    { 'app-2.0-%F.tar': [...nights(4), ...nights(9, 7)], 'app-2.1-%F.tar': nights(3, 4) },
  ],
  'milliseconds after a point': [1, { 'db-<utcnow:%FT%T>.###Z.json': every(1 / 24, 900) }],
  'milliseconds after a dash': [1, { 'db-%F-%H-%M-%S-###.json': nights(400) }],
  'milliseconds without a separator': [1, { 'db-%Y%m%d_%H%M%S###.json': nights(9) }],
  'Unix time in milliseconds': [1, { 'db-%s###.sql.gz': nights(14) }],
  'two machines, each with a random part': [
    2,
    { 'vm-100-%F-~~~~~~~1.gz': nights(9), 'vm-101-%F-~~~~~~~1.gz': nights(9) },
  ],
  'two files with a random part': [1, { 'backup_%F-%H%M_~~~~~~~~~~~1-db.gz': nights(2) }],
  'a counter': [1, { 'dump-^^-%F.sql': nights(12) }],
  'the name of the zone, over years': [1, { 'teleporter_%F_%H-%M-%S_%Z.zip': every(7, 150) }],
  'from UTC to local time': [1, { 'db-<now>.gz': nights(5), 'db-<utcnow>.gz': nights(9, 5) }],
  'from none to gzip to zstd and age': [
    1,
    { 'db-%F.sql.zst.age': nights(3), 'db-%F.sql.gz': nights(4, 3), 'db-%F.sql': nights(5, 7) },
  ],
  'two formats side by side': [2, { 'db-<utcnow>.zip': nights(9), 'db-<utcnow>.tar.gz': nights(9) }],
  'two versions side by side': [2, { 'pg-14.5-%F.sql': nights(9), 'pg-15.2-%F.sql': nights(9) }],
  'the day first': [1, { 'db-%d-%m-%Y.sql': nights(70) }],
  'the day first, and a time': [2, { 'db1_%d-%m-%Y_%H-%M-%S.sql': nights(70), 'db2_%d.%m.%Y_%H%M.sql': nights(5) }],
  'the month first, without zeros': [1, { 'backup-%-m.%-d.%Y_%H-%M-%S_user.tar.gz': nights(40) }],
  'the day before the month, after the year': [1, { 'db-%Y-%d-%m.sql': nights(70) }],
  'digits only': [3, { 'a%m%d%Y.sql': nights(40), 'b%y%m%d.sql': nights(40), 'c%m%d%y%H%M.sql': nights(40) }],
  'a month as a word, within the date': [1, { 'db-%d%b%Y.sql': nights(40) }],
  "date's own format": [1, { 'db %a %b %e %T %Z %Y.sql': nights(40) }],
  'dated folders with the day first': [1, { '%d-%m-%Y/db.sql': nights(9) }],
  'ISO weeks': [2, { 'a-%G%V.sql': every(7, 20), 'b-%G-W%V.sql': every(7, 4) }],
  'the day of the year': [1, { 'db-%Y%j.sql': nights(40) }],
  'a rotation of weekdays': [1, { 'db-%A.sql.gz': nights(7) }],
  'the month as a folder, and the day in the name': [
    3,
    { '%Y/%m/db-%d.gz': nights(150), '%Y/%m/wiki-%d_%H-%M.gz': nights(40), '%Y%m/pg12-%d.gz': every(7, 12) },
  ],
  'the same with the month as a word': [2, { '%Y/%b/db-%d.gz': nights(150), '%Y/%b/vm-12/db-%d.gz': nights(40) }],
  'the year as a folder, and the rest in the name': [
    3,
    { '%Y/a-%m-%d.gz': nights(70), '%Y/b-%m%d.gz': nights(70), '%Y/c-%d.%m.gz': nights(70) },
  ],
  'the month as a folder, and a date that ends in the year': [
    2,
    { '%Y/%m/a-%d-%m-%Y.gz': nights(70), '%Y/%m/b-%m-%d-%Y.gz': nights(70) },
  ],
  'folders that name their field': [
    2,
    { 'year=%Y/month=%m/day=%d/a.gz': nights(70), 'year=%Y/month=%-m/day=%-d/b.gz': nights(70) },
  ],
  'a character after each field': [1, { 'db-%Y年%m月%d日.gz': nights(70) }],
  'a rotation of the days of the month': [2, { 'a-%d.sql.gz': nights(28), '%d/b.sql.gz': nights(28) }],
  'a date without its year': [3, { 'a-%m-%d.gz': nights(70), 'b-%d-%m_%H%M.gz': nights(70), 'c-%m%d.gz': nights(9) }],
  'a name that runs into its date': [2, { 'db1%Y%m%d.gz': nights(40), 'vm200%Y%m%d%H%M%S.gz': nights(40) }],
  months: [1, { 'db-%Y%m.sql': [0, 31, 62, 93] }],
};

beforeEach(() => vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllEnvs();
});

function writeFile(folder, format, ms, mtime = ms + 40e3) {
  const template = format.includes('<') ? format : `<now:${format}>`;
  const random = createHash('sha256')
    .update(format + ms)
    .digest();
  let at = 0;
  const name = expandTemplate(parseTemplate(template), ms)
    .replace(/[#~]/g, (sign) => (sign === '#' ? random[at++] % 10 : random[at++] % 16).toString(16))
    .replace('^^', Math.floor(ms / DAY) % 10000);
  const path = `${folder}/${name}`;
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, 'data');
  fs.utimesSync(path, mtime / 1000, mtime / 1000);
}

function writeLayout(box, files, last, mtime) {
  const folder = fs.mkdtempSync(box.path('out/'));
  for (const [format, ages] of Object.entries(files)) {
    for (const age of ages.toReversed()) writeFile(folder, format, last - age * DAY, mtime);
  }
  return folder;
}

async function rowsAt(now, folder) {
  vi.setSystemTime(now);
  const { series } = await getStatus(folder);
  return series.map((row) => ({ ...row, template: row.template.slice(folder.length + 1) }));
}

const statesOf = (rows) => rows.map(({ state }) => state);

test.for(Object.entries(LAYOUTS))('%s', async ([, [jobs, files]], { box }) => {
  for (const [index, last] of LAST_RUNS.entries()) {
    vi.stubEnv('TZ', ZONES[index]);
    const folder = writeLayout(box, files, last);

    const alive = await rowsAt(last + DAY / 48, folder);
    const stopped = await rowsAt(last + 70 * DAY, folder);

    const story = `${new Date(last).toISOString()}: ${alive.map(({ template }) => template)}`;
    expect([statesOf(alive), statesOf(stopped)], story).toEqual([Array(jobs).fill('ok'), Array(jobs).fill('late')]);
    for (const { template, count, newest } of alive) {
      const exports = await listExports(`${folder}/${template}`);
      expect([exports.length, exports.at(-1).path], story).toEqual([count, newest]);
    }
  }
});

test.for([
  ['a weekday after the time', 'app_<now:%F_%Hh%M>m.<any>.sql.gz'],
  ['Unix time and a date, and an upgrade', '<unixtime>_<utcnow:%Y_%m_%d>_<any>-ee_backup.tar'],
  ['milliseconds after a point', 'db-<utcnow:%FT%T>.<any>Z.json'],
  ['from none to gzip to zstd and age', 'db-<now:%F>.sql<any>'],
  ['the day first', 'db-<any>.sql'],
])('the template of %s is %s', async ([name, template], { box }) => {
  vi.stubEnv('TZ', 'UTC');
  const folder = writeLayout(box, LAYOUTS[name][1], LAST_RUNS[0]);
  expect(await rowsAt(LAST_RUNS[0] + DAY / 48, folder)).toMatchObject([{ template }]);
});

describe('a stopped job is not merged with a running job that has equally many files', () => {
  test.for([
    ['vm-100-%F.gz', 'vm-101-%F.gz', 5],
    ['vm-100-%F.gz', 'vm-101-%F.gz', 60],
    ['10.0.0.1/%F.gz', '10.0.0.2/%F.gz', 5],
    ['pg-14.5-%F.gz', 'pg-15.2-%F.gz', 60],
    ['vm-100-%F-########.gz', 'vm-101-%F-########.gz', 9],
  ])('%s and %s, after %i days', async ([live, dead, days], { box }) => {
    const folder = writeLayout(box, { [live]: nights(5), [dead]: nights(5, days) }, LAST_RUNS[0]);
    expect(statesOf(await rowsAt(LAST_RUNS[0] + DAY / 4, folder))).toEqual(['late', 'ok']);
  });
});

const MINUTES = 1 / 1440;

test.for([
  ['four machines, dumped a quarter of an hour apart', ['vm-100', 'vm-101', 'vm-102', 'vm-103'], 15],
  ['three accounts with long numbers, dumped in one minute', ['id-70001', 'id-70002', 'id-70003'], 0.1],
  ['two accounts with long numbers, dumped some minutes apart', ['id-70001', 'id-70002'], 5],
  ['two versions, dumped some minutes apart', ['pg-14.5', 'pg-15.2'], 5],
])('the first exports of %s are separate series', async ([, names, minutes], { box }) => {
  const files = Object.fromEntries(names.map((name, index) => [`${name}-<utcnow>`, [index * minutes * MINUTES]]));
  const folder = writeLayout(box, files, LAST_RUNS[0]);
  expect(statesOf(await rowsAt(LAST_RUNS[0] + DAY, folder))).toEqual(names.map(() => 'unknown'));
});

test.for([
  ['on the night of the last run of another machine', nights(1), nights(5, 5 * MINUTES), ['unknown', 'ok']],
  ['long after another machine, whose old exports are a month apart', nights(2), [20, 21, 22, 50, 80], ['late', 'ok']],
])('a machine that is added %s is a job of its own', async ([, added, old, states], { box }) => {
  const folder = writeLayout(box, { 'vm-100-<utcnow>': old, 'vm-101-<utcnow>': added }, LAST_RUNS[0]);
  expect(statesOf(await rowsAt(LAST_RUNS[0] + DAY / 4, folder))).toEqual(states);
});

test.for([
  ['two of three files were touched by hand', nights(3), (age) => (age === 0 ? 0 : 20 + age)],
  ['many older files were restored one by one', nights(30), (age) => (age < 8 ? 0 : 20 + age / 2 + 20)],
  ['each dump takes five hours', nights(9), () => 5 / 24],
])('the times in the names are used, as local times, if %s', async ([, ages, delayOf], { box }) => {
  vi.stubEnv('TZ', 'JST-9');
  const [last] = LAST_RUNS;
  for (const age of ages) writeFile(box.path('out'), 'db-%F_%H%M', last - age * DAY, last + (delayOf(age) - age) * DAY);
  expect(await rowsAt(last + 50 * DAY, box.path('out'))).toMatchObject([{ template: 'db-<now:%F_%H%M>' }]);
});

test('one file that is named for a day in the future is not a series', async ({ box }) => {
  const [last] = LAST_RUNS;
  writeFile(box.path('out'), 'valid-until-%F.pem', last + 90 * DAY, last);
  expect(await rowsAt(last, box.path('out'))).toEqual([]);
});

test.for(['db-%F.gz', 'db-<utcnow>', 'db-%s###', 'db-%Y%m.gz'])(
  'a fresh copy of the files of a stopped job named %s is still late',
  async (format, { box }) => {
    const now = LAST_RUNS[0] + 99 * DAY;
    const folder = writeLayout(box, { [format]: every(31, 5) }, LAST_RUNS[0], now - 60e3);
    expect(statesOf(await rowsAt(now, folder))).toEqual(['late']);
  },
);

test('if the names show the day on which a file expires, the mtime is used', async ({ box }) => {
  const [last] = LAST_RUNS;
  for (const age of nights(9)) writeFile(box.path('out'), 'until-%F.tar', last + (90 - age) * DAY, last - age * DAY);

  expect(await rowsAt(last + DAY, box.path('out'))).toMatchObject([{ template: 'until-<any>.tar', state: 'ok' }]);
  expect(await rowsAt(last + 3 * DAY, box.path('out'))).toMatchObject([{ state: 'late' }]);
});

describe('a number that only happens to be the day', () => {
  test('does not merge monthly jobs, or change their templates', async ({ box }) => {
    vi.stubEnv('TZ', 'UTC');
    const files = Object.fromEntries(['10', '11', '12'].map((vm) => [`%Y/%m/vm-${vm}.gz`, [0, 31, 62, 92]]));
    const folder = writeLayout(box, files, LAST_RUNS[0]);

    const rows = await rowsAt(LAST_RUNS[0] + DAY, folder);

    expect(rows.map(({ template, count }) => [template, count]).sort()).toEqual([
      ['<now:%Y/%m>/vm-10.gz', 4],
      ['<now:%Y/%m>/vm-11.gz', 4],
      ['<now:%Y/%m>/vm-12.gz', 4],
    ]);
  });

  test('does not merge two monthly jobs that ran on the days of their numbers', async ({ box }) => {
    vi.stubEnv('TZ', 'UTC');
    const folder = writeLayout(box, { '%Y/%m/vm-11.gz': [1, 40], '%Y/%m/vm-12.gz': [0, 40] }, LAST_RUNS[0]);
    expect(await rowsAt(LAST_RUNS[0] + DAY, folder)).toMatchObject([{ count: 2 }, { count: 2 }]);
  });

  test.for([0, 0.3, 0.5, 2, 7])('makes no series of pages that were written %d days apart', async (days, { box }) => {
    for (let page = 10; page < 99; page++)
      writeFile(box.path('out'), `page-${page}%%.jpg`, LAST_RUNS[0] + (page - 10) * days * DAY);
    expect(await rowsAt(LAST_RUNS[0] + 999 * DAY, box.path('out'))).toEqual([]);
  });
});

test('numbered files that come every night are not a series', async ({ box }) => {
  const folder = writeLayout(box, { 'IMG_^^%%.jpg': nights(30), '~~~~~~~~~~~~~~~~%%': nights(30) }, LAST_RUNS[0]);
  expect(await rowsAt(LAST_RUNS[0] + 99 * DAY, folder)).toEqual([]);
});

test.for([
  ['Friday', 3.7, 3.8],
  ['Monday', 1.9, 2.1],
  ['Thursday', 1.9, 2.1],
])(
  'five files named Monday to Friday, last written on %s, are ok after %d days and late after %d',
  async ([day, ...waits], { box }) => {
    vi.stubEnv('TZ', 'UTC');
    const nameOf = (ms) => new Date(ms).toLocaleString('en', { weekday: 'long' });
    const lastRun = nights(7)
      .map((days) => LAST_RUNS[0] + days * DAY)
      .find((ms) => nameOf(ms) === day);
    const runs = nights(7)
      .map((days) => lastRun - days * DAY)
      .filter((ms) => !nameOf(ms).startsWith('S'));
    for (const ms of runs) {
      box.write(`out/db-${nameOf(ms)}.sql`, 'data');
      fs.utimesSync(box.path(`out/db-${nameOf(ms)}.sql`), ms / 1000, ms / 1000);
    }

    const states = [];
    for (const days of waits) {
      vi.setSystemTime(lastRun + days * DAY);
      const { series } = await getStatus(box.path('out'));
      states.push(...series.map(({ state }) => state));
    }

    expect(states).toEqual(['ok', 'late']);
  },
);
