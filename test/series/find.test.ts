// Which files `status` groups into a series.
import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { getStatus, listExports } from '../../dist/lib/index.js';
import { SEED, test } from '../support/box.js';
import { writeSeries } from '../support/series.js';

const rowsOf = async (box, words = 'out') => JSON.parse((await box.start(`arctee status ${words} --json`).done).stdout);
const templatesOf = async (box, words) => (await rowsOf(box, words)).map(({ template }) => template).sort();

const TIMES = [
  '<utcnow>',
  '<now>',
  '<unixtime>',
  '<now:%F>',
  '<now:%Y%m%d>',
  '<now:%Y_%m_%d>',
  '<now:%Y.%m.%d-%H.%M>',
  '<now:%F_%H%M%S>',
  '<now:%F %T>',
  '<now:%FT%H>',
  '<now:%F_%Hh%Mm%S>',
  '<now:%FT%T%:z>',
  '<utcnow:%FT%TZ>',
  '<utcnow:%FT%T.%fZ>',
  '<now:%F>-<uuid4>',
];

test('for any mix of jobs, zones and schedules, each job is one series, and its template finds just its files', async ({
  box,
}) => {
  const job = fc.record({
    time: fc.constantFrom(...TIMES),
    folder: fc.constantFrom('', '', 'sub/', '<ZONE:%Y>/', '<ZONE:%Y/%m>/', '<ZONE:%Y/%m/%d>/', '<ZONE:%F>/'),
    prefix: fc.constantFrom('', 'db-', 'pg15_', '{{x}} é-', 'acct-1234567890-x-', 'since-1999-12-31-x-', '<<b>>.'),
    ages: fc.uniqueArray(fc.integer({ min: 2, max: 4000 }), { minLength: 2, maxLength: 40 }),
    hours: fc.nat(23),
  });
  const zones = fc.constantFrom('UTC', 'CET-1CEST,M3.5.0,M10.5.0/3', 'PST8PDT,M3.2.0,M11.1.0', 'IST-5:30');
  const property = fc.asyncProperty(fc.array(job, { minLength: 1, maxLength: 4 }), zones, async (jobs, zone) => {
    process.env.TZ = zone;
    const root = fs.mkdtempSync(box.path('out/'));
    for (const [index, { time, folder, prefix, ages, hours }] of jobs.entries()) {
      // Beside a Unix time, another date or long number would make the export's time ambiguous.
      const start = time === '<unixtime>' && /\d{4}/.test(prefix) ? '' : prefix;
      const template = `${folder.replace('ZONE', time.startsWith('<now') ? 'now' : 'utcnow')}${start}${time}.${'abcd'[index]}.gz`;
      writeSeries(
        box,
        `${root.slice(box.dir.length + 1)}/${template}`,
        ages.map((age) => age + hours / 24),
        [index + 1],
      );
    }

    const { series, otherFiles } = await getStatus(root);

    expect([series.length, otherFiles]).toEqual([jobs.length, 0]);
    for (const { template, count, newest, size, totalSize } of series) {
      const exports = await listExports(template);
      expect([count, exports.length, totalSize]).toEqual([1, 1, size].map((each) => each * jobs[size - 1].ages.length));
      expect(newest).toBe(exports.at(-1).path);
    }
  });

  await fc.assert(property, { ...SEED, numRuns: Number(process.env.RUNS ?? 150) }).finally(() => delete process.env.TZ);
});

describe.concurrent('the inferred template is written as a person would write it', () => {
  test.for([
    ...TIMES.map((time) => `db-${time}.gz`),
    '<now:%Y/%m/%d>/db.gz',
    '<now:%Y>/db-<now:%Y-%m>',
    '<<now>>-<utcnow>',
    'a<{utcnow}>',
  ])('%s', async (template, { box }) => {
    writeSeries(box, `out/${template}`, [1, 40]);
    expect(await templatesOf(box)).toEqual([`out/${template}`]);
  });
});

test.for([
  ['date -u', 'utcnow'],
  ['date', 'now'],
])(
  'the mtime shows whether names are in UTC or local time, for a script that uses %s',
  async ([date, zone], { box }) => {
    await box.sh(`export TZ=JST-9; touch out/$(${date} +%F_%H%M); arctee status out --json >rows`);
    expect(JSON.parse(box.read('rows'))).toMatchObject([
      { template: `out/<${zone}:%F_%H%M>`, ageSeconds: expect.closeTo(0, -2) },
    ]);
  },
);

test('other files in a folder form no series, and a symlinked folder is not followed', async ({ box }) => {
  writeSeries(box, 'elsewhere/far-<utcnow>', [1, 2]);
  writeSeries(box, 'out/.snapshots/1/db-<utcnow>.gz', [50, 51, 52]);
  await box.sh(`arctee 'out/db-<utcnow>.gz' --checksum --latest-link out/latest.gz --report out/db.json -- echo
    cd out; ln -s ../elsewhere link; ln -s . loop; ln -s nowhere old-20200101T000000Z; mkfifo pipe.json
    mkdir 2019 copy-2020-01-01; touch notes.txt tax-2019.pdf 2019/photo.jpg x-2020-02-30 copy-2020-01-01/p{1..30}.txt
    echo '{"status": "mine"}' >other.json; touch .arctee-00000000-1-00000000.tmp`);

  const { stdout, stderr } = await box.sh('arctee status out');

  expect(stdout).toMatch(/^STATE.*\nunknown .* out\/db-<utcnow>\.gz\n.*\n1 series: 1 unknown; .*; 35 other files\n/);
  expect(stdout).toMatch(/\n {2}in no series: 'out\/2019\/photo.jpg', 'out\/copy[^]*, \.\.\.\n$/);
  expect(stderr).toBe('');
});

test('the summary names no export among the other files, and escapes the names', async ({ box }) => {
  await box.sh(String.raw`arctee out/a --report out/a.json -- echo; touch out/$'b\e'.sql`);
  expect(await box.out('arctee status out')).toMatch(/; 1 other file\n {2}in no series: 'out\/b\\x1b.sql'\n$/);
});

test('a rescued file and a folder that cannot be read are named, even under -q', async ({ box }) => {
  const asUser = process.getuid() === 0 ? box.asNobody() : '';
  writeSeries(box, 'out/<utcnow>', [1]);
  await box.sh('touch out/.arctee-rescue-20200101T000000Z-7; mkdir -m 0 out/private out/lost+found');

  const { stdout, stderr } = await box.sh(`${asUser} arctee status out -q`);

  expect(stdout).toBe('');
  expect(stderr).toMatch(
    /^.*rescue-20200101T000000Z-7' is a rescued export.*\n.*'out\/private': permission denied.*\n$/,
  );
});

test('status opens an export only if it is tiny, and changes nothing', async ({ box }) => {
  box.needs('strace');
  writeSeries(box, 'out/<utcnow>.json', [1, 2, 3], [513]);
  writeSeries(box, 'out/tiny-<utcnow>.json', [1, 2, 3, 4], [512]);
  await box.sh('arctee out/fixed.gz --report out/r.json -- echo');

  await box.sh('strace -fqq -e trace=%file -o trace arctee status out');

  const calls = box
    .read('trace')
    .split('\n')
    .filter((line) => /"[^"]*out\//.test(line) && !/stat|readlink|O_DIRECTORY/.test(line));
  expect(calls).toEqual(
    [/open.*out\/r\.json", O_RDONLY/, /open.*out\/tiny-.*O_RDONLY/].map((call) => expect.stringMatching(call)),
  );
});

describe.concurrent('a report', () => {
  test.for([
    ['with a fixed name', 'out/f.gz', 'out/f.gz'],
    ['with a template that nothing could infer', 'out/<utcnow:%G-W%V>-<pid>', 'out/<utcnow:%G-W%V>-<pid>'],
    [
      'with a more exact template than the inferred one',
      'out/<hostname>-<utcnow:%F>-<pid>',
      'out/<hostname>-<utcnow:%F>-<pid>',
    ],
  ])('%s makes one series', async ([, template, shown], { box }) => {
    await box.sh(`for i in 1 2; do arctee '${template}' --report out/r.json -- echo; done`);
    expect(await rowsOf(box)).toMatchObject([
      { template: shown, state: 'unknown', count: template.includes('pid') ? 2 : 1 },
    ]);
  });

  test('of a job that has never succeeded is a failed series', async ({ box }) => {
    await box.sh("arctee 'unmounted/<utcnow>' --report out/r.json -- echo || true");
    expect(await rowsOf(box)).toMatchObject([{ state: 'failed', count: 0, newest: null, ageSeconds: null }]);
  });

  test.for(['moved', 'link', './moved/', "'moved/<utcnow>'", 'moved/r.json', 'moved link'])(
    'still belongs to its series after a move, with: status %s',
    async (words, { box }) => {
      writeSeries(box, 'out/<utcnow>', [1, 2]);
      await box.sh("arctee 'out/<utcnow>' --report out/r.json -- false || true; mv out moved; ln -s moved link");
      expect(await rowsOf(box, words)).toMatchObject([{ state: 'failed', count: 2 }]);
    },
  );

  test('from another machine still belongs to its series after a run by hand there', async ({ box }) => {
    await box.sh("arctee 'out/<hostname>-<utcnow>' --report out/r.json --late-after 1d -- echo; sleep 1");
    await box.sh(`arctee 'out/<hostname>-<utcnow>' -- echo; sed -i.old "s/$(uname -n)-/far-/" out/r.json; rm out/*.old
      for file in out/*Z; do mv $file out/far-\${file##*-}; done`);
    expect(await rowsOf(box)).toMatchObject([{ template: 'out/far-<utcnow>', state: 'ok', count: 2 }]);
  });

  test('of a job whose folder cannot be read still shows that job, and the other jobs', async ({ box }) => {
    const asUser = process.getuid() === 0 ? box.asNobody() : '';
    writeSeries(box, 'out/<utcnow>', [1]);
    await box.sh("arctee 'closed/<utcnow>' --mkdir --report out/r.json -- echo; chmod 0 closed");

    const { stdout, stderr } = await box.sh(`${asUser} arctee status out`, 1);

    expect([stdout, stderr]).toEqual([
      expect.stringContaining('1 late, 1 unknown'),
      expect.stringContaining('permission denied'),
    ]);
  });

  test('of the first release, which has no template, still shows a failure', async ({ box }) => {
    const old = JSON.parse(fs.readFileSync(`${import.meta.dirname}/../compatibility/e94911a/report.json`));
    box.write('out/r.json', JSON.stringify({ ...old, status: 'failed', path: null, error: 'why' }));
    expect(await box.out('arctee status out', 1)).toMatch(/failed .* out\/r.json\n {2}the last run failed: why\n/);
  });
});

test('a template shows just its own series', async ({ box }) => {
  writeSeries(box, 'out/a-<utcnow>', [1, 2]);
  await box.sh("arctee 'out/b-<utcnow>' --report out/b.json -- false || true");
  expect(await templatesOf(box, "'out/a-<utcnow>'")).toEqual(['out/a-<utcnow>']);
});

test('a name that is not UTF-8 is a series, whose template cat accepts', async ({ box }) => {
  box.needs('/proc/self');
  await box.sh(String.raw`mkdir $'out/caf\xe9'; cd out
    for day in 1 2 3; do echo $day >$'caf\xe9/\xff-2020-01-0'$day.txt; echo >$'caf\xe9/\xfe-2020-01-0'$day.log; done`);

  const rows = await rowsOf(box);

  expect(rows).toMatchObject([{ count: 3 }, { template: 'out/caf<any>/<any>-<now:%F>.txt', state: 'late', count: 3 }]);
  expect(await box.out(`arctee verify out --all; arctee cat '${rows[1].template}'`)).toBe('3\n');
});

test("weekdays in this machine's language make one series", async ({ box }) => {
  await box.sh('cd out; touch db-2020-01-{06.Montag,07.Dienstag,08.Mittwoch}.sql');
  expect(await box.out('LC_ALL=de_DE.UTF-8 arctee status out --json 2>/dev/null', 1)).toMatch(/^\[\n.*<any>.*\n\]/);
});

describe.concurrent('after a change of extension', () => {
  test.for(['', '--report out/r.json'])('the job is one row, with %j', async (option, { box }) => {
    writeSeries(box, 'out/db-<utcnow>.sql.gz', [1, 2, 3, 4], [20]);
    await box.sh(`arctee 'out/db-<utcnow>.sql.br' ${option} --checksum -- seq 9`);
    expect(await rowsOf(box)).toMatchObject([{ template: 'out/db-<utcnow>.sql.<any>', state: 'ok', count: 5 }]);
    expect(await box.out("arctee cat 'out/db-<utcnow>.sql.<any>' | wc -l")).toMatch(/^ *9\n/);
  });

  test('two reports say that there are two jobs', async ({ box }) => {
    await box.sh(
      "arctee 'out/<utcnow>.gz' --report out/a.json -- echo; arctee 'out/<utcnow>.br' --report out/b.json -- echo",
    );
    expect(await templatesOf(box)).toEqual(['out/<utcnow>.br', 'out/<utcnow>.gz']);
  });
});

test.concurrent.for([
  "'out/<any>.gz' -- echo",
  "out/f --latest-link 'out/<any>' -- echo",
  "prune 'out/<utcnow><any>' --keep-last 1",
])('<any> is refused in: arctee %s', async (words, { box }) => {
  writeSeries(box, 'out/<utcnow>', [1, 2]);
  expect(await box.err(`arctee ${words}`, 2)).toContain('only for reading');
  expect(box.ls()).toHaveLength(2);
});

test.concurrent.for([
  ["'old/**'", 'ab'],
  ['old', 'ab'],
  ['./old/', 'ab'],
  ["'b-*'", 'acd'],
  ["'*-*'", 'cd'],
  ["'**/{b,c}-*'", 'ad'],
  ["'b-*' --exclude 'old/.deep'", 'ac'],
  ["'!a-*'", 'abcd'],
])('--exclude %s leaves %s, wherever the reports are', async ([words, left], { box }) => {
  for (const name of ['a', 'b', 'old/c', 'old/.deep/d']) writeSeries(box, `out/${name}-<utcnow>`, [1, 2]);
  await box.sh("arctee 'out/old/c-<utcnow>' --report out/c.json -- false || true");

  const templates = await templatesOf(box, `out --exclude ${words}`);

  expect(
    templates
      .map((template) => /(.)-<utcnow>$/.exec(template)[1])
      .sort()
      .join(''),
  ).toBe(left);
});

test('a folder that is named twice, or within another, counts once', async ({ box }) => {
  writeSeries(box, 'out/sub/<utcnow>', [1, 2]);
  expect(await rowsOf(box, "out/sub out ./out 'out/sub/<utcnow>'")).toMatchObject([{ count: 2 }]);
});

test('a file in a folder that cannot be listed gets a row and a warning, and the other rows stay', async ({ box }) => {
  const asUser = process.getuid() === 0 ? box.asNobody() : '';
  writeSeries(box, 'out/<utcnow>', [1, 2]);
  await box.sh('mkdir closed; echo data >closed/f; chmod 111 closed');

  const { stdout, stderr } = await box.sh(`${asUser} arctee status out closed/f`);

  expect([stdout, stderr]).toEqual([expect.stringContaining('2 series'), expect.stringContaining("'closed'")]);
});
