import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { getStatus } from '../../dist/lib/index.js';
import { buildOutcome } from '../../src/export/outcome.js';
import { parseReport } from '../../src/history/parse-report.js';
import { SEED, test } from '../support/box.js';

const finalState = { status: 'written', path: 'out/f', bytesOut: 2, deleted: [] };
const REPORT = buildOutcome(
  { startedAt: new Date(), finalState, warnings: [] },
  { template: '/out/f', lateAfterSeconds: 60, minSize: 0 },
);

const parse = (text) => parseReport(Buffer.from(text));
const isTime = (time) => !Number.isNaN(Date.parse(time));

const oddValues = fc.oneof(
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom(
    -1,
    1e308,
    '',
    '<',
    '\0',
    '2020-13-45',
    'x'.repeat(5000),
    [null],
    [{ path: 'a', writtenAt: 'no', size: 1 }],
  ),
);
/** Reports in which some fields have arbitrary values. */
const mangledReports = fc
  .dictionary(fc.constantFrom(...Object.keys(REPORT)), oddValues, { maxKeys: 4 })
  .map((changes) => JSON.stringify({ ...REPORT, ...changes }));

test('a report reads back as it was written, and a truncated report is rejected', () => {
  const text = JSON.stringify(REPORT, null, 2);
  expect(parse(text)).toEqual(REPORT);
  const check = fc.property(fc.nat(text.length - 1), (length) => parse(text.slice(0, length)) === undefined);
  fc.assert(check, SEED);
});

test('whatever a report contains, the parsed history fields have valid types and ranges', () => {
  const check = fc.property(mangledReports, (text) => {
    const report = parse(text);
    fc.pre(report !== undefined);
    const { path, template, lastFailure, successes, lastSuccessAt, movedExports } = report;
    const amounts = [
      report.failuresInARow,
      report.failedHooks,
      report.lateAfterSeconds ?? 0,
      ...movedExports.map(({ size }) => size),
    ];
    const times = [...successes, lastSuccessAt ?? '2020', ...movedExports.map(({ writtenAt }) => writtenAt)];
    expect([path, template, lastFailure].every((one) => one === null || one.length <= 4096)).toBe(true);
    expect(amounts.every((one) => Number.isFinite(one) && one >= 0)).toBe(true);
    expect(times.every(isTime)).toBe(true);
  });
  fc.assert(check, { ...SEED, numRuns: 1000 });
});

test('whatever one report contains, status still shows the other job', async ({ box }) => {
  await box.sh("arctee 'out/good-<utcnow>' --report out/good.json --late-after 1d -- echo a");
  const check = fc.asyncProperty(mangledReports, async (text) => {
    box.write('out/bad.json', text);
    const { series } = await getStatus(box.path('out'));
    expect(series.filter(({ template }) => template.includes('good-'))).toMatchObject([{ state: 'ok' }]);
  });
  await fc.assert(check, { ...SEED, numRuns: 200 });
});

test.concurrent.for([
  ['cannot be read', 'chmod 0 out/a.json', "cannot read 'out/a.json', which may be a report: permission denied"],
  [
    'has an unknown placeholder',
    'sed -i.old s/utcnow/later/ out/a.json',
    "'out/a.json' has a template that arctee cannot",
  ],
  [
    'is next to a damaged bundle',
    'mkdir out/compacted; echo >out/compacted/a-@.2020-01.tar.zst',
    'a-@.2020-01.tar.zst',
  ],
])('if a report %s, status warns and shows every row', async ([, damage, warning], { box }) => {
  const asUser = process.getuid() === 0 ? box.asNobody() : '';
  await box.sh(`for job in a b; do arctee "out/$job-<utcnow>" --report out/$job.json -- echo; done; ${damage}`);

  const { stdout, stderr } = await box.sh(`${asUser} arctee status out`);

  expect([stdout, stderr]).toEqual([expect.stringContaining('2 series'), expect.stringContaining(warning)]);
});

describe.concurrent('a report that is cut short', () => {
  const JOB = "arctee 'out/a-<utcnow>' --report out/a.json -- echo a";

  test('gets a warning from status, which shows the other rows', async ({ box }) => {
    await box.sh(
      `${JOB}; arctee 'out/b-<utcnow>' --report out/b.json --late-after 1d -- echo b; truncate -s 200 out/a.json`,
    );

    const { stdout, stderr } = await box.sh('arctee status out');

    expect([stdout, stderr]).toEqual([
      expect.stringContaining('2 series'),
      expect.stringContaining("the report 'out/a.json' is corrupt"),
    ]);
  });

  test('is replaced by the next run, which says so once', async ({ box }) => {
    await box.sh(`${JOB}; truncate -s 200 out/a.json`);

    expect(await box.err(JOB)).toContain(
      "warning: 'out/a.json' cannot be read as a report, so its history of runs starts again",
    );
    expect(await box.err(JOB)).toBe('');
  });
});

test.concurrent.for(['<any>1', '<pid>', '<utcnow:%-d>'])(
  'a template of many %s does not hang status',
  async (part, { box }) => {
    box.write(`out/${'1'.repeat(120)}-2020-01-01`, '');
    const template = `${box.path('out')}/${part.repeat(90)}x`;
    box.write('out/r.json', JSON.stringify({ ...REPORT, template, failuresInARow: 1, lastFailure: 'it broke' }));

    expect(await box.out('arctee status out', 1)).toContain('the last run failed: it broke');
  },
);
