import fs from 'node:fs';
import { hostname } from 'node:os';
import fc from 'fast-check';
import { expect } from 'vitest';
import { listExports, runExport } from '../../dist/lib/index.js';
import { decideRetention } from '../../src/retention/decide.js';
import { policyOf } from '../../src/retention/policy.js';
import { SEED, test } from '../support/box.js';

const found = (time, extra = {}) => ({
  path: time,
  ms: Date.parse(time),
  named: Date.parse(time),
  sortKey: Date.parse(time),
  exact: true,
  offset: 0,
  future: false,
  linked: false,
  ...extra,
});
const kept = (exports, rules, current?) => {
  const decided = decideRetention(exports, policyOf(rules), current);
  return exports.filter((one) => decided.has(one)).map(({ path }) => path);
};
const stamp = (ms) => new Date(ms).toISOString().replace(/[-:]|\.\d+/g, '');
const count = fc.option(fc.nat(6), { nil: undefined });
const rules = fc
  .record({
    keepLast: count,
    keepDaily: count,
    keepWeekly: count,
    keepMonthly: count,
    keepYearly: count,
    keepWithin: fc.option(fc.nat(2e9), { nil: undefined }),
  })
  .filter((all) => Object.values(all).some((amount) => amount > 0));
const hours = fc.uniqueArray(fc.oneof(fc.nat(400), fc.nat(30_000)), { minLength: 1, maxLength: 40 });

test('weeks are ISO weeks across the end of a year', () => {
  const days = ['2020-12-27', '2020-12-28', '2020-12-31', '2021-01-03', '2021-01-04'].map((day) => found(day));
  expect(kept(days, { keepWeekly: 9 })).toEqual(['2020-12-27', '2021-01-03', '2021-01-04']);
  expect(kept(days, { keepYearly: 2 })).toEqual(['2020-12-31', '2021-01-04']);
  expect(kept(days, { keepMonthly: 1, keepLast: 2 })).toEqual(['2021-01-03', '2021-01-04']);
});

test('--keep-within counts back from the newest, and leaves out the boundary as restic does', () => {
  const days = ['2020-01-01', '2020-01-02', '2020-01-03'].map((day) => found(day));
  expect(kept(days, { keepWithin: 2 * 86400e3 })).toEqual(['2020-01-02', '2020-01-03']);
});

test('the current export counts as newer than another export with the same time', () => {
  expect(kept([found('2020-01-01', { path: 'a' }), found('2020-01-01', { path: 'b' })], { keepLast: 1 }, 'a')).toEqual([
    'a',
  ]);
});

test('the newest and future exports are kept, future ones affect no others, and a second pass deletes nothing', () => {
  fc.assert(
    fc.property(hours, rules, (offsets, chosen) => {
      const past = offsets
        .sort((a, b) => a - b)
        .map((hour) => found(new Date(Date.UTC(2019, 11, 20, hour)).toISOString()));
      const first = kept(past, chosen);
      expect(first).toContain(past.at(-1).path);
      expect(kept([...past, found('2999-01-01', { future: true })], chosen)).toEqual([...first, '2999-01-01']);
      expect(
        kept(
          past.filter(({ path }) => first.includes(path)),
          chosen,
        ),
      ).toEqual(first);
      const days = [...new Set(past.map(({ path }) => path.slice(0, 10)))].reverse().slice(0, chosen.keepDaily ?? 0);
      for (const day of days) expect(first).toContain(past.findLast(({ path }) => path.startsWith(day)).path);
    }),
    { ...SEED, numRuns: 500 },
  );
});

test('files that do not match the template are never deleted', async ({ box }) => {
  let run = 0;
  await fc.assert(
    fc.asyncProperty(hours, rules, async (offsets, chosen) => {
      const base = box.path(`out/${run++}`);
      const foreign = [];
      for (const name of [...offsets.map((hour) => stamp(Date.UTC(2019, 11, 20, hour))), '29990101T000000Z']) {
        const folder = `${base}/${name.slice(0, 4)}`;
        fs.mkdirSync(`${folder}/${hostname()}-${name}.d`, { recursive: true });
        fs.writeFileSync(`${folder}/${hostname()}-${name}`, '');
        foreign.push(`${folder}/other-${name}`, `${folder}/${hostname()}-${name}.bak`, `${base}/${hostname()}-${name}`);
      }
      for (const file of foreign) fs.writeFileSync(file, '');
      const path = `${base}/<utcnow:%Y>/<hostname>-<utcnow>`;
      const outcome = await runExport({ path, command: ['true'], ...chosen });
      const left = await listExports(path);
      expect(left.length).toBe(offsets.length + 2 - outcome.deleted.length);
      expect(left.slice(-2).map((entry) => entry.path)).toEqual([
        outcome.path,
        `${base}/2999/${hostname()}-29990101T000000Z`,
      ]);
      expect(foreign.filter((file) => !fs.existsSync(file))).toEqual([]);
    }),
    { ...SEED, numRuns: 20 },
  );
});

test("days follow the placeholder's time zone, even when daylight saving time ends", async ({ box }) => {
  await box.sh(
    'cd out; touch 20201024T233000+0200 20201025T003000+0200 20201025T023000+0200 20201025T023000+0100 20201026T003000+0100',
  );
  await box.sh("TZ=Europe/Berlin arctee prune 'out/<now>' --keep-daily 3");
  expect(box.ls()).toEqual(['20201024T233000+0200', '20201025T023000+0100', '20201026T003000+0100']);
});

test('checksums and emptied folders are deleted too, but links, other folders and rescued files are kept', async ({
  box,
}) => {
  await box.sh(`cd out; mkdir -p 2019/01 2019/02 2020/01/20200102T000000Z ../far/01
    touch 2019/01/20190101T000000Z{,.sha256} 2019/02/{20190201T000000Z,notes} .arctee-rescue-20190101T000000Z-1 ../far/01/20180101T000000Z
    ln -s ../../2019/02/notes 2020/01/20200101T000000Z; ln -s ../far 2018`);
  await box.sh("arctee 'out/<utcnow:%Y/%m>/<utcnow>' --keep-last 1 -- true");
  expect([box.ls('out/2019'), box.ls('out/2019/02'), box.ls('out/2020/01').length, box.ls('far/01').length]).toEqual([
    ['02'],
    ['notes'],
    2,
    1,
  ]);
  expect(box.has('out/.arctee-rescue-20190101T000000Z-1')).toBe(true);
});

test('prune names the rule that keeps each file, and --dry-run deletes nothing', async ({ box }) => {
  await box.sh('touch out/{20200101,20200201,20200202,29990101}T000000Z');
  const line = "arctee prune 'out/<utcnow>' --keep-last 1 --keep-monthly 2";
  const listed = await box.out(`${line} --dry-run`);
  // The ages change by the hour, and the columns' widths with them.
  expect(
    listed
      .replace(/ \d+d\w*/g, ' OLD')
      .replace(/ +/g, ' ')
      .split('\n'),
  ).toEqual([
    'TIME AGE SIZE ACTION PATH',
    '2020-01-01 00:00:00Z OLD 0 B keep out/20200101T000000Z (keep-monthly)',
    '2020-02-01 00:00:00Z OLD 0 B would delete out/20200201T000000Z',
    '2020-02-02 00:00:00Z OLD 0 B keep out/20200202T000000Z (keep-last, keep-monthly)',
    '2999-01-01 00:00:00Z future 0 B keep out/29990101T000000Z (dated in the future)',
    '4 exports: 3 kept, 1 to delete',
    '',
  ]);
  expect(box.ls().length).toBe(4);
  await box.sh(line);
  expect(box.ls()).toEqual(['20200101T000000Z', '20200202T000000Z', '29990101T000000Z']);
});

test.for([
  ["prune 'out/<utcnow>'", 'prune needs a rule for what to keep'],
  ["prune 'out/<utcnow>' --keep-last 0", 'the --keep options keep nothing'],
  ["prune 'out/<utcnow>' --keep-last -1", '--keep-last must be a whole number'],
  ["'out/<utcnow:%m%d>' --keep-last 1 -- true", 'the --keep options need the year in the file names'],
  ['out/f --keep-last 1 -- true', 'the --keep options need the year in the file names'],
])('refuses %s', async ([line, message], { box }) => {
  expect(await box.err(`arctee ${line}`, 2)).toContain(message);
});

test('a deletion that fails is a warning', async ({ box }) => {
  const nobody = box.asNobody();
  await box.sh('chmod 1777 out; touch out/20200101T000000Z');
  expect(await box.err(`${nobody} arctee 'out/<utcnow>' --keep-last 1 -- echo`)).toMatch(
    /warning: cannot delete 'out\/2020/,
  );
  await box.sh(`${nobody} arctee prune 'out/<utcnow>' --keep-last 1`, 1);
});

test('--keep-within counts calendar months', () => {
  const days = ['2019-02-28', '2019-03-01', '2020-02-28', '2020-02-29', '2020-03-01', '2020-03-31'].map((day) =>
    found(day),
  );
  expect(kept(days, { keepWithin: { months: 1 } })).toEqual(['2020-03-01', '2020-03-31']);
  expect(kept(days.slice(0, 4), { keepWithin: { months: 12 } })).toEqual(['2019-03-01', '2020-02-28', '2020-02-29']);
  expect(kept(days, { keepWithin: { months: 1e12 } }).length).toBe(6);
});

test.for([
  ['6m', /6mo for months or 6min for minutes/],
  ['7', /7d for days.* 7s for seconds/],
  ['1y6m', /1y6mo for months/],
  ['6m40d', /6mo40d for months/],
])('--keep-within %s deletes none of a monthly history, and says why', async ([window, advice], { box }) => {
  await box.sh('touch out/20200{1,2,3,4}01T000000Z');

  expect(await box.err(`arctee prune 'out/<utcnow>' --keep-within ${window}`, 1)).toMatch(advice);
  expect(await box.err(`arctee 'out/<utcnow>' --keep-within ${window} --dry-run -- echo`)).toMatch(advice);
  await box.sh(`arctee 'out/<utcnow>' --keep-within ${window} --report report -- echo`);

  expect(JSON.parse(box.read('report')).warnings).toEqual([expect.stringMatching(advice)]);
  expect(box.ls().length).toBe(5);
});

test('a window in minutes works if it says min, or if the exports are only minutes apart', async ({ box }) => {
  await box.sh("touch out/20200101T00{00,10,20,30}00Z; arctee prune 'out/<utcnow>' --keep-within 15m");
  expect(box.ls()).toEqual(['20200101T002000Z', '20200101T003000Z']);

  await box.sh("arctee prune 'out/<utcnow>' --keep-within 6min");
  expect(box.ls()).toEqual(['20200101T003000Z']);
});

test('exports whose names cannot be ordered are sorted by mtime, and never deleted', async ({ box }) => {
  const template = "'out/<utcnow:%Y-%M-%d>'";
  await box.sh('cd out; echo nov >2020-59-30; echo dec >2020-00-01; touch -d 2020-11-30 *30; touch -d 2020-12-01 *01');

  expect(await box.out(`arctee cat ${template}`)).toBe('dec\n');
  await box.sh(`arctee prune ${template} --keep-last 1`, 1);
  expect(await box.err(`arctee ${template} --keep-last 1 -- echo`)).toMatch(
    /^[^\n]*nothing was deleted.*%Y-%m-%d.*\n$/,
  );
  expect(await box.err(`arctee ${template} -- echo`)).toContain('%Y-%m-%d');
  expect(box.ls()).toEqual(expect.arrayContaining(['2020-00-01', '2020-59-30']));
});

test('two exports with the same time in their names and the same mtime are both kept', async ({ box }) => {
  await box.sh("touch -d '2020-01-02 12:00' out/2020-01-02-{1,2} out/2020-01-01-3");

  expect(await box.err("arctee prune 'out/<utcnow:%F>-<pid>' --keep-last 1", 1)).toContain(
    'neither its name nor its mtime',
  );

  expect(box.ls()).toEqual(['2020-01-02-1', '2020-01-02-2']);
});

test('a rotation that has stopped is stale, and an mtime in the future does not hide that', async ({ box }) => {
  await box.sh("touch -d '-100 days' out/{Mon,Tue,Wed,Thu,Fri,Sat}; touch -d '+1 year' out/Sun");
  expect(await box.err("arctee verify 'out/<utcnow:%a>' --max-age 26h", 1)).toMatch(/is (99|100)d/);
});

test.for([
  ['', '', 2],
  ['.zst', '', 2],
  ['.zip', '', 2],
  // A filter's output may have content, so every one of these exports is kept.
  ['.enc', `--ccmd 'sh -c "echo header; cat"'`, 4],
])(
  'empty output with the extension %j never displaces the last export with content, and warns once',
  async ([extension, filter, count], { box }) => {
    const night = (command) =>
      box.err(`arctee 'out/<utcnow:%F_%T.%f>${extension}' ${filter} --keep-last 1 -- ${command}`);
    await night('echo data');
    const [withContent] = box.ls();

    const said = [await night('true'), await night('true'), await night('true')];

    expect(said.map((text) => /warning: the output is empty/.test(text))).toEqual([true, false, false]);
    expect([box.ls()[0], box.ls().length]).toEqual([withContent, count]);
    await night('echo again');
    expect(box.ls().length).toBe(1);
  },
);
