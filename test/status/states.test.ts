// The state of a series, and how it is shown.
import { describe, expect } from 'vitest';
import { getStatus } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { DAY, writeSeries } from '../support/series.js';
import { openTerminal } from '../support/terminal.js';

const stateOf = async (box, options) => (await getStatus(box.path('out'), options)).series[0].state;

describe.concurrent('the state of a job, by the ages of its exports in days', () => {
  test.for([
    [[1.9, 2.9, 3.9], 'ok'],
    [[2.1, 3.1, 4.1], 'late'],
    [[300], 'unknown'],
    [[7.9, 8.9], 'ok', 'a single gap'],
    [[8.1, 9.1], 'late'],
    [[59, 89], 'ok'],
    [[61, 91], 'late'],
    [[1, 1.001, 1.003], 'unknown', 'three runs by hand'],
    [[36, 36.001, 36.003], 'late'],
    [[2.9, 3.9, 4.9, 5.9, 6.9, 9.9], 'ok', 'a weekday job on Monday morning'],
    [[3.9, 4.9, 5.9, 6.9, 7.9, 10.9], 'late', 'that job on Tuesday morning'],
    [[2.1, 3.1, 4.1, 5.1, 6.1, 7.1, 99], 'late', 'a long gap that is no longer among the last five'],
    [[-400, 9, 10, 11], 'late', 'an export from a night when the clock was ahead'],
  ])('%j is %s', async ([ages, state], { box }) => {
    writeSeries(box, 'out/<utcnow>', ages);
    expect(await stateOf(box)).toBe(state);
  });
});

test('--max-age overrides the estimated limit', async ({ box }) => {
  writeSeries(box, 'out/<utcnow>', [9, 10, 11]);
  expect([await stateOf(box, { maxAge: 10 * DAY }), await stateOf(box, { maxAge: 8 * DAY })]).toEqual(['ok', 'late']);
});

describe.concurrent('the state of a job, by the sizes of its exports, newest first', () => {
  test.for([
    [[50, 100], 'ok'],
    [[49, 100], 'shrunk'],
    [[49, 1, 1, 100, 100, 100, 1, 1], 'shrunk'],
    [[0, 0], 'ok'],
    [[0, 0, 0], 'shrunk'],
    [[...Array(30).fill(9), 100, 100], 'shrunk'],
    [[...Array(31).fill(9), 100, 100], 'ok'],
    [[...Array(9).fill(10), 100, 100], 'ok'],
    [[49, 49, 49, 49, 9, 100, 100], 'shrunk'],
    [[50, 9, 9, 9, 9, 100, 100], 'ok'],
  ])('%j is %s', async ([sizes, state], { box }) => {
    writeSeries(box, 'out/<utcnow>', [...sizes.keys()], sizes);
    expect(await stateOf(box)).toBe(state);
  });
});

test('a job whose data stays the same is ok while it succeeds, and failed once it does not', async ({ box }) => {
  writeSeries(box, 'out/<utcnow>', [9, 10, 11], [1]);
  const job = "arctee 'out/<utcnow>' --skip-unchanged --report out/r.json --";

  expect(await box.sh(`${job} printf x; arctee status out -q --max-age 1d`)).toMatchObject({ stdout: '', stderr: '' });
  expect(await box.out(`${job} false || ${job} false || arctee status out -q`, 1)).toContain(
    "the last 2 runs failed: 'false' exited with status 1",
  );
});

test('the table has a column for the last success only if the newest file does not show it', async ({ box }) => {
  writeSeries(box, 'out/a-<utcnow>', [25, 26, 27], [1]);
  expect(await box.out('arctee status out', 1)).toMatch(/^STATE +AGE +EVERY /);

  await box.sh("arctee 'out/a-<utcnow>' --skip-unchanged --report out/a.json -- printf x");
  await box.sh("arctee 'out/b-<utcnow>' --upload 'mv <path> far' --report out/b.json --late-after 1d -- printf x");

  expect(await box.out('arctee status out')).toMatch(
    /^STATE +AGE +SUCCESS +EVERY .*\nok +25d +\d+s +24h .*\nok +- +\d+s +- /,
  );
  const [row] = JSON.parse(await box.out('arctee status out --json'));
  expect(row.lastSuccessAgeSeconds).toBeCloseTo(0, -2);
});

test.concurrent.for([1 / 96, 1 / 16, 1, 1.002, 7])(
  'an interval of %d days is the same in the reason and the table',
  async (days, { box }) => {
    writeSeries(box, 'out/<utcnow>', [20, 20 + days, 20 + 2 * days, 20 + 3 * days]);
    expect(await box.out('arctee status out', 1)).toMatch(/^late +20d +(\w+) .*\n.* every \1\. /m);
  },
);

test('an unknown series is listed and raises no alarm, and --max-age makes it ok or late', async ({ box }) => {
  writeSeries(box, 'out/<utcnow>', [300]);

  expect(await box.out('arctee status out -q; arctee status out -q --json')).toBe('[]\n');
  expect(await box.out('arctee status out --prometheus')).toMatch(/state="unknown"\} 1\n.*state="ok"\} 0\n/);
  expect([await stateOf(box, { maxAge: 301 * DAY }), await stateOf(box, { maxAge: DAY })]).toEqual(['ok', 'late']);
});

test('a missing folder fails, and the others are still shown', async ({ box }) => {
  writeSeries(box, 'out/<utcnow>', [1]);
  const { stdout, stderr } = await box.sh('arctee status missing out', 1);
  expect([stdout, stderr]).toEqual([expect.stringContaining('1 unknown'), expect.stringContaining("'missing'")]);
});

test('status fails if it finds no series', async ({ box }) => {
  expect(await box.sh('arctee status out --json', 1)).toMatchObject({
    stdout: '[]\n',
    stderr: expect.stringContaining('no exports'),
  });
});

test('--json has these fields, with problems first', async ({ box }) => {
  writeSeries(box, 'out/a-<utcnow>', [1]);
  writeSeries(box, 'out/b-<utcnow>', [1, 2, 3], [1, 10]);

  const [first, second] = JSON.parse(await box.out('arctee status out --json', 1));

  const newest = `out/${box.ls().at(-1)}`;
  const ageSeconds = expect.closeTo(86400, -2);
  expect(first).toEqual({
    template: 'out/b-<utcnow>',
    state: 'shrunk',
    count: 3,
    newest,
    ageSeconds,
    lastSuccessAgeSeconds: null,
    intervalSeconds: 86400,
    size: 1,
    totalSize: 21,
    reason: expect.stringContaining('1 B, where 10 B is usual'),
  });
  expect(second).toMatchObject({ state: 'unknown', intervalSeconds: null });
});

test('promtool accepts --prometheus, whatever the names, and a problem exits 0', async ({ box }) => {
  box.needs('promtool');
  writeSeries(box, 'out/a"\\\n\x1b é-<utcnow>', [9, 10, 11]);
  await box.sh("arctee 'gone/<utcnow>' --report out/r.json -- echo || true");

  const metrics = await box.out(
    'arctee status out --prometheus >metrics; promtool check metrics <metrics; cat metrics',
  );

  expect(metrics).toContain(String.raw`arctee_series_state{template="out/a\"\\\n\\x1b é-<utcnow>",state="late"} 1`);
});

test("cron's mail gets plain ASCII, with names escaped", async ({ box }) => {
  writeSeries(box, 'out/\x1b[2J<utcnow>', [0, 1, 2], [10, 100]);
  expect(await box.out('LC_ALL=C arctee status out', 1)).toMatch(
    /^STATE[ -~\n]* -90% [ -~]*out\/\\x1b\[2J<utcnow>\n[ -~\n]*$/,
  );
});

test('a terminal gets colour and a sparkline, and a long folder is named once', async ({ box }) => {
  const folder = 'out/a/long/way/down/to/where/the/exports/are';
  writeSeries(box, `${folder}/a-<utcnow>.json.zst`, [0, 1, 2]);
  writeSeries(box, `${folder}/b-<utcnow>.json.zst`, [0, 1, 2], [1, 100]);
  const terminal = await openTerminal(box);

  await terminal.type('arctee status out');

  expect(await terminal.see(/2 series/)).toMatch(
    new RegExp(`In ${folder}/\nSTATE.*\nshrunk .* ██▁ .* b-<utcnow>.json.zst\n`),
  );
  expect(await terminal.screen('-e')).toContain('\x1b[33mshrunk');
});

test.concurrent.for([
  ['status echo a', true],
  ['status -r 2 echo a', true],
  ['status -- echo a', true],
  ['status test', false],
])('with a folder named test, whether `arctee %s` is an export: %s', async ([words, isExport], { box }) => {
  await box.sh(`mkdir test; arctee ${words}`, isExport ? 0 : 1);
  expect(box.has('status')).toBe(isExport);
});

test('history of a folder points to status, and prune lists as history does', async ({ box }) => {
  writeSeries(box, 'out/<utcnow>', [2, 3]);
  expect(await box.err('arctee history out')).toContain('arctee status out');

  const listed = await box.out("arctee prune 'out/<utcnow>' --keep-last 1");

  expect(listed).toMatch(
    /^TIME +AGE +SIZE +ACTION PATH\n\S+ \S+Z +3d +100 B +deleted out\/\w+\n.* keep out\/\w+ \(keep-last\)\n/,
  );
});
