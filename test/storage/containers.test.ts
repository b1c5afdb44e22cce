// Every run is process 1 of a pid namespace of its own, as under Docker.
import { describe, expect } from 'vitest';
import { test } from '../support/box.js';

const WRITE_AND_WAIT = "sh -c 'echo data >$0; echo >started; until [ -e go ]; do sleep 0.1; done' '<output>'";

function inContainer(box, host, line) {
  box.needs('root', 'unshare');
  return `unshare --pid --net --uts --fork --kill-child --mount-proc sh -c 'hostname $0; exec "$@"' ${host} ${line}`;
}

const hiddenIn = (box) => box.ls().filter((name) => name.startsWith('.arctee-'));

async function startRun(box, host) {
  const run = box.start(`exec ${inContainer(box, host, `arctee out/slow --via-file -- ${WRITE_AND_WAIT}`)}`);
  await box.waitFor('started');
  return run;
}

describe.concurrent.for(['nameless', 'hidden'])('%s', (way) => {
  test.for(['one', 'another'])(
    'a run killed on host "one" is cleaned up by the next run, on host "%s"',
    async (host, { box }) => {
      box.useStagingMode(way);
      const run = await startRun(box, 'one');
      run.child.kill('SIGKILL');
      await run.done;
      expect(hiddenIn(box)).not.toEqual([]);

      await box.sh(inContainer(box, host, 'arctee out/f -- true'));

      expect(box.ls()).toEqual(['f']);
    },
  );
});

test.concurrent.for(['nameless', 'hidden', 'fallback'])(
  'a live run keeps its hidden files, %s',
  async (way, { box }) => {
    box.useStagingMode(way);
    const run = await startRun(box, 'one');
    const before = hiddenIn(box);

    await box.sh(
      `${inContainer(box, 'one', 'arctee out/f -- true')}; ${inContainer(box, 'two', 'arctee out/f -- true')}`,
    );

    expect(hiddenIn(box)).toEqual(before);
    box.write('go', '');
    expect([(await run.done).code, box.read('out/slow')]).toEqual([0, 'data\n']);
  },
);

test('in the fallback, the files of a dead run are deleted even if its pid has been reused', async ({ box }) => {
  box.useStagingMode('fallback');
  box.needs('root', 'unshare');
  // Both runs are process 500 of one namespace.
  box.write(
    'twice',
    `echo 499 >/proc/sys/kernel/ns_last_pid; arctee out/f -- sh -c 'echo $PPID >first; kill -9 $PPID' || ls -A out >left
    hostname new; echo 499 >/proc/sys/kernel/ns_last_pid; arctee out/f -- sh -c 'echo $PPID >second'; true`,
  );

  await box.sh('unshare --pid --uts --fork --mount-proc sh twice');

  expect([box.read('second'), box.read('left')]).toEqual([box.read('first'), expect.stringMatching(/^\.arctee-/)]);
  expect(box.ls()).toEqual(['f']);
});
