import { describe, expect } from 'vitest';
import { runExport } from '../../../dist/lib/index.js';
import { makeKey } from '../../support/age.js';
import { test, STAGING_MODES } from '../../support/box.js';
import { writeSeries } from '../../support/series.js';

const HOOKS = "--on-success 'touch good' --on-failure 'cp <path> bad'";
const reportOf = (box) => JSON.parse(box.read('r'));

test.for(STAGING_MODES)(
  'uploads run in order, after the checksum and the link, before retention, and with the lock held: %s',
  async (way, { box }) => {
    box.useStagingMode(way);
    await makeKey(box);
    writeSeries(box, 'out/<unixtime>.age', [1]);
    box.write(
      'look',
      'ls -A out | wc -l; cmp "$1" latest; arctee "out/<unixtime>.age" --lock -- true 2>&-; echo $?',
      0o755,
    );
    const options =
      '--lock --checksum --latest-link latest --keep-last 1 --recipient key.pub --skip-unchanged --identity key';
    const job = `arctee 'out/<unixtime>.age' ${options} --upload './look <path>' --upload 'echo second' -- seq 99`;

    expect(await box.sh(job)).toMatchObject({ stdout: '', stderr: '3\n75\nsecond\n' });
    expect(await box.err(job)).toBe('2\n75\nsecond\n');
  },
);

describe.concurrent('a failed upload keeps every export, and fails the run', () => {
  test.for([
    ["sh -c 'echo >>tries; exit 3'", 69, 2],
    ["sh -c 'echo >>tries; kill -9 $$'", 69, 2],
    ["sh -c 'echo >>tries; exec sleep 600'", 69, 2, '--timeout 3s'],
    ["sh -c 'echo >>tries; kill $PPID; exec sleep 600'", 143, 1],
    ['no-such-program', 69, 0],
  ])('%s', async ([upload, code, tries, more = ''], { box }) => {
    writeSeries(box, 'out/<unixtime>', [1]);
    box.env.UPLOAD = upload;
    const uploads = `--upload "sh -c 'echo >>first'" --upload "$UPLOAD" --upload 'touch third'`;

    const line = `touch tries; arctee 'out/<unixtime>' -r 2 --retry-delay 0 --keep-last 1 --report r ${more} ${HOOKS} ${uploads}`;
    const said = await box.err(`${line} -- sh -c 'echo >>ran; seq 99'`, code);

    const path = `out/${box.ls()[1]}`;
    expect(said).toContain(`'${path}' is complete, but not uploaded, and nothing was deleted\n`);
    expect(said).toMatch(/^arctee: --upload 2 of 3: .*; the uploads after it were not run; /m);
    expect(reportOf(box)).toMatchObject({
      status: 'failed',
      exitCode: code,
      path,
      tries: 1,
      deleted: [],
      lastSuccessAt: null,
    });
    expect(['ran', 'first', 'tries'].map((name) => box.read(name).length)).toEqual([1, 1, tries]);
    expect([box.has('third'), box.has('good'), box.read('bad')]).toEqual([false, false, box.read(path)]);
  });
});

test('a run that exports nothing uploads nothing, and a dry run names a missing program', async ({ box }) => {
  await box.sh("arctee out/f --upload 'touch up' -- false", 1);

  const planned = await box.sh("arctee out/f --dry-run --upload 'touch up' --upload no-such-program -- echo");

  expect(planned).toMatchObject({
    stdout: expect.stringContaining('would upload'),
    stderr: expect.stringContaining('not found'),
  });
  expect(box.has('up')).toBe(false);
});

test("with -q, an upload's output and retries show only if it fails", async ({ box }) => {
  box.write('flaky', 'echo noise; echo >>tries; test $(wc -l <tries) = 2', 0o755);
  const job = 'arctee out/f -q -r 2 --retry-delay 0 --upload ./flaky -- echo';

  expect(await box.err(job)).toBe('');
  expect(await box.err(job, 69)).toMatch(/^noise\nnoise\n.*try 1 of 2 failed: --upload/);
});

describe.concurrent('with --every, a pending upload is retried without running the command again', () => {
  const job = (upload) =>
    `arctee 'out/<unixtime>' --every 1h --lock --keep-last 1 --report r ${HOOKS} --upload '${upload}' -- sh -c 'echo >>ran; seq 99'`;

  test.for([
    ['the upload failed', `${job('false')} || ${job('false')} || true`],
    [
      'a run that found the lock held has replaced the report',
      `${job('false')} || arctee 'out/<unixtime>' --lock -- ${job('true')} || true`,
    ],
    [
      'the run was killed',
      `cp ${import.meta.dirname}/../../compatibility/e94911a/report.json r; ${job('./kill')} || true`,
    ],
    ['the very first run was killed, and the next was skipped', `${job('./kill')} || ${job('false')}`],
  ])('after %s', async ([, before], { box }) => {
    box.write('kill', '#!/bin/sh\nkill -9 $PPID', 0o755);
    writeSeries(box, 'out/<unixtime>', [1]);
    await box.sh(before);

    await box.sh(job('cp <path> copy'));
    const { status, tries, failuresInARow } = reportOf(box);
    await box.sh(job('false'));

    expect([status, tries, failuresInARow, reportOf(box).status]).toEqual(['unchanged', 0, 0, 'skipped']);
    expect([box.read('ran'), box.has('good'), box.ls().length]).toEqual(['\n', true, 1]);
    await box.sh('cmp copy out/*');
  });
});

test('in the library, a failed upload fails the run', async ({ box }) => {
  const job = { path: box.path('out/f'), command: ['echo', 'a'] };

  const failed = await runExport({ ...job, upload: [['cp', '<path>', box.path('copy')], ['false']] });

  expect(failed).toMatchObject({
    status: 'failed',
    exitCode: 69,
    path: job.path,
    bytesOut: 2,
    error: { kind: 'upload' },
  });
  expect(box.read('copy')).toBe('a\n');
});
