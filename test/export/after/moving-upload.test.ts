// An --upload that moves the export is the way to keep no local copy.
import { describe, expect } from 'vitest';
import { test } from '../../support/box.js';

const MOVE = "--upload 'mv <path> away/'";
const JOB = `mkdir -p away; arctee 'out/<utcnow>' ${MOVE} --report out/r.json`;

const reportOf = (box) => JSON.parse(box.read('out/r.json'));
const statusOf = async (box, code) => JSON.parse(await box.out('arctee status out --json', code));

describe.concurrent('with a report', () => {
  test('the report records each export that was moved', async ({ box }) => {
    expect(await box.err(`${JOB} -- echo a; sleep 1; ${JOB} -- echo bb`)).toBe('');

    const [first, second] = box.ls('away');
    expect(reportOf(box).movedExports).toEqual([
      { path: `out/${first}`, writtenAt: expect.stringMatching(/Z$/), size: 2 },
      { path: `out/${second}`, writtenAt: expect.stringMatching(/Z$/), size: 3 },
    ]);
  });

  test.for(["'out/<utcnow>'", 'out/f'])(
    '--max-shrink compares with the moved export, even after failed runs: %s',
    async (path, { box }) => {
      const job = `arctee ${path} --upload 'rm <path>' --report out/r.json --max-shrink 50`;
      await box.sh(`${job} -- seq 9999; ${job} -- false || true`);

      const said = await box.err(`${job} -- echo [] || ${job} -- echo []`, 65);

      expect(said).toMatch(/was 47\.7 KiB: 99\.9% smaller is more than --max-shrink/);
      await box.sh(`${job} -- seq 9000`);
    },
  );

  test('--max-shrink prefers a newer file that a failed upload has left', async ({ box }) => {
    await box.sh(
      `${JOB} -- seq 9999; sleep 1; arctee 'out/<utcnow>' --upload false --report out/r.json -- echo a || true`,
    );
    await box.sh(`${JOB} --max-shrink 50 -- echo b`);
    expect(box.ls('away')).toHaveLength(2);
  });

  test('--every skips each run while the moved export is recent', async ({ box }) => {
    await box.sh(`for run in 1 2 3; do ${JOB} --every 1h --lock -- sh -c 'echo >>ran; echo a'; done`);

    expect([box.read('ran'), reportOf(box).status, reportOf(box).path]).toEqual([
      '\n',
      'skipped',
      `out/${box.ls('away')}`,
    ]);
    await box.sh(`sleep 1; ${JOB} --every 1s -- echo b`);
    expect(box.ls('away')).toHaveLength(2);
  });

  test('--every makes a new export if an upload has failed after the move', async ({ box }) => {
    const said = await box.err(`${JOB} --every 1h --upload false -- echo a`, 69);
    expect(said).toMatch(
      /--upload 2 of 2: 'false' exited with status 1; 'out\/\w+' has been moved or deleted by an upload/,
    );

    await box.sh(`sleep 1; ${JOB} --every 1h -- echo b`);

    expect(await box.out('cat away/*')).toBe('a\nb\n');
  });

  test('status shows the job as ok, and detects that its exports have shrunk', async ({ box }) => {
    await box.sh(`${JOB} --late-after 2d -- seq 9999`);
    expect(await statusOf(box, 0)).toMatchObject([{ state: 'ok', count: 0, newest: null }]);

    await box.sh(`sleep 1; ${JOB} --late-after 2d -- echo []`);

    expect(await statusOf(box, 1)).toMatchObject([{ state: 'shrunk', reason: expect.stringContaining('47.7 KiB') }]);
  });

  test('status shows the job as late when it stops running', async ({ box }) => {
    await box.sh(`${JOB} --late-after 1ms -- echo a`);
    expect(await statusOf(box, 1)).toMatchObject([
      { state: 'late', reason: expect.stringContaining('no success for') },
    ]);
  });

  test('the list of moved exports is cleared when the job keeps its files again', async ({ box }) => {
    await box.sh(`${JOB} -- echo a; arctee 'out/<utcnow>' --upload true --report out/r.json -- echo b`);
    expect(reportOf(box).movedExports).toEqual([]);
  });
});

test.concurrent.for([
  ['--max-shrink 50', '--max-shrink will not find it. Add --report FILE'],
  ['--every 1h --max-shrink 50 --report /dev/null', '--max-shrink and --every will not find it'],
])('without a report that can be read back, %s warns', async ([options, warning], { box }) => {
  expect(await box.err(`mkdir away; arctee out/f ${MOVE} ${options} -- echo a`)).toContain(warning);
});

test.concurrent.for([MOVE, "--upload 'cp <path> away' --every 1h --max-shrink 50"])(
  '%s needs no report',
  async (options, { box }) => {
    expect(await box.err(`mkdir away; arctee out/f ${options} -- echo a`)).toBe('');
  },
);
