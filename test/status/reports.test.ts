// What a job's report tells `status`, over several runs.
import fs from 'node:fs';
import { afterEach, describe, expect, vi } from 'vitest';
import { getStatus, runExport } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { DAY, writeSeries } from '../support/series.js';

const JOB = "arctee 'out/<utcnow>' --report out/r.json";
const FIRST_DAY = Date.UTC(2031, 0, 6, 3);

const reportOf = (box) => JSON.parse(box.read('out/r.json'));
const rowOf = async (box, options) => (await getStatus(box.path('out'), options)).series[0];

afterEach(() => vi.useRealTimers());

function setDay(day) {
  vi.useFakeTimers({ toFake: ['Date'], now: FIRST_DAY + day * DAY });
}

async function runOn(box, days, options = {}) {
  for (const day of days) {
    setDay(day);
    await runExport({ path: box.path('out/<utcnow>'), report: box.path('out/r.json'), command: ['echo'], ...options });
  }
}

async function statesOn(box, days, options) {
  const states = [];
  for (const day of days) {
    setDay(day);
    states.push((await rowOf(box, options)).state);
  }
  return states;
}

test.for([{ keepLast: 1 }, { skipUnchanged: true }])(
  'with %j the report still shows how often the job runs',
  async (options, { box }) => {
    await runOn(box, [0, 1, 2], options);
    expect(await statesOn(box, [3.9, 4.1])).toEqual(['ok', 'late']);
    expect(await rowOf(box)).toMatchObject({ count: 1, intervalSeconds: 86400 });
  },
);

test('a job is late after 35 days with one success, and after 8 days with two', async ({ box }) => {
  await runOn(box, [0]);
  expect(await statesOn(box, [34.9, 35.1])).toEqual(['unknown', 'late']);
  await runOn(box, [1]);
  expect(await statesOn(box, [8.9, 9.1])).toEqual(['ok', 'late']);
});

test('a new report beside old files does not delay the alarm', async ({ box }) => {
  await runOn(box, [0, 1, 2, 3], { report: undefined });
  await runOn(box, [4]);
  expect(await statesOn(box, [5.9, 6.1])).toEqual(['ok', 'late']);
});

test('--late-after overrides --max-age and the estimate, until the job drops the option', async ({ box }) => {
  await runOn(box, [0, 1, 2], { lateAfter: 5 * DAY });
  expect(reportOf(box).lateAfterSeconds).toBe(5 * 86400);
  expect(await statesOn(box, [6.9, 7.1], { maxAge: DAY })).toEqual(['ok', 'late']);
  await runOn(box, [3]);
  expect(await statesOn(box, [4.1], { maxAge: DAY })).toEqual(['late']);
});

test('--late-after needs --report, and gets a warning if --every is as long', async ({ box }) => {
  expect(await box.err('arctee out/f --late-after 2d -- echo', 2)).toContain('needs --report');
  expect(await box.err(`${JOB} --late-after 1d --every 1d -- echo`)).toContain('not longer than --every');
});

test('a success that is dated in the future does not hide a stopped job, even when that date comes', async ({
  box,
}) => {
  await runOn(box, [0, 1, 2, 40], { skipUnchanged: true });
  expect(await statesOn(box, [4.1])).toEqual(['late']);
  await runOn(box, [4, 5], { skipUnchanged: true });
  expect(await statesOn(box, [40.5])).toEqual(['late']);
});

test('a run while the clock is behind keeps the earlier successes', async ({ box }) => {
  await runOn(box, [0, 1, 2, -9000, 3]);
  expect(reportOf(box).successes).toHaveLength(5);
  expect(await statesOn(box, [4.9, 5.1])).toEqual(['ok', 'late']);
});

test('the report keeps the last 200 successes', async ({ box }) => {
  await box.sh(`${JOB} -- echo`);
  const successes = Array.from({ length: 200 }, (_, index) => new Date(index * DAY).toISOString());
  box.write('out/r.json', JSON.stringify({ ...reportOf(box), successes }));

  await box.sh(`${JOB} -- echo`);

  expect(reportOf(box).successes).toEqual([...successes.slice(1), reportOf(box).finishedAt]);
});

test('the history restarts for another template, but not for the same template written differently', async ({
  box,
}) => {
  await box.sh(`ln -s out link; ${JOB} -- false || true`);
  expect(await box.err("arctee './link/{utcnow}' --report out/r.json -- false", 1)).not.toContain('share');
  expect(reportOf(box).failuresInARow).toBe(2);

  expect(await box.err("arctee 'out/b-<utcnow>' --report out/r.json -- false", 1)).toContain('If two jobs share it');
  expect(reportOf(box).failuresInARow).toBe(1);
});

test('a hook that fails makes the job failed, and later hooks get that failure in the report', async ({ box }) => {
  await box.sh(`${JOB} --on-success false --on-success no-such-hook --on-success 'sh -c "cat >heard"' -- echo`);

  const failures = { failedHooks: 2, warnings: [expect.stringContaining('false'), expect.stringContaining('no-such')] };
  expect([JSON.parse(box.read('heard')), reportOf(box)]).toMatchObject([failures, failures]);
  expect(await rowOf(box)).toMatchObject({ state: 'failed', reason: expect.stringContaining("--on-success: 'false'") });
  await box.sh(`${JOB} --on-success true -- echo`);
  expect((await rowOf(box)).state).not.toBe('failed');
});

describe.concurrent('a run that is skipped or finds the lock held does not change the state', () => {
  test.for(['-- echo', '-- false', '--on-success false -- echo', "-- sh -c 'exit 75'"])(
    'after %s',
    async (words, { box }) => {
      writeSeries(box, 'out/<utcnow>', [0.5, 1.5, 2.5], [1]);
      await box.sh(`${JOB} ${words} || true`);
      const { state, reason } = await rowOf(box);
      const holder = box.start("arctee 'out/<utcnow>' --lock -- sh -c 'echo >held; exec sleep 600'");
      await box.waitFor('held');

      await box.sh(`${JOB} --lock -- echo`, 75);
      expect(await rowOf(box)).toMatchObject({ state, reason });
      await box.sh(`${JOB} --every 1d -- echo`);
      expect(await rowOf(box)).toMatchObject({ state, reason });

      expect(state).toBe(words === '-- echo' ? 'ok' : 'failed');
      process.kill(-holder.child.pid);
    },
  );
});

describe.concurrent('a report that was saved again is still read', () => {
  const sorted = (report) => JSON.stringify(report, Object.keys(report).sort(), 4);
  test.for([
    ['with sorted keys', sorted],
    ['with sorted keys, and large', (report) => sorted({ ...report, deleted: Array(9999).fill('out/a-long-name') })],
    ['with a field of its own', (report) => JSON.stringify({ note: 1, ...report })],
    ['by Notepad', (report) => `\ufeff${sorted(report).replaceAll('\n', '\r\n')}`],
    ['by PowerShell', (report) => Buffer.from(`\ufeff${sorted(report)}`, 'utf16le')],
  ])('%s', async ([, save], { box }) => {
    await box.sh(`${JOB} -- false || true`);
    box.write('out/r.json', save(reportOf(box)));

    expect((await rowOf(box)).state).toBe('failed');
    await box.sh(`${JOB} -- false || true`);
    expect(reportOf(box).failuresInARow).toBe(2);
  });
});

test.concurrent.for([
  [
    { status: 'written', exitCode: 0, error: null, failuresInARow: 0, warnings: ["--on-success: 'x' failed"] },
    'failed',
  ],
  [{ status: 'failed', exitCode: 75, tries: 0, failuresInARow: 1, warnings: [] }, 'ok'],
  [{ status: 'skipped', exitCode: 0, error: null, failuresInARow: 3, warnings: [] }, 'failed'],
])("an earlier release's report with %j means %s", async ([fields, state], { box }) => {
  const old = JSON.parse(fs.readFileSync(`${import.meta.dirname}/../compatibility/c0288c4/report.json`));
  writeSeries(box, 'out/<utcnow>', [0.5, 1.5, 2.5]);
  box.write(
    'out/r.json',
    JSON.stringify({ ...old, lastSuccessAt: null, template: box.path('out/<utcnow>'), ...fields }),
  );
  expect((await rowOf(box)).state).toBe(state);
});
