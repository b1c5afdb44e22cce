import { describe, expect } from 'vitest';
import { KOFFI, NODE_24, test } from '../support/box.js';

const HOLD = "sh -c 'echo $$ >pid; exec sleep 60 2>&-'";
const TAKE_TURNS = "sh -c 'echo in >>log; sleep 0.1; echo out >>log'";
const CONTAINER = 'unshare --net --mount --pid --fork --mount-proc';

describe.concurrent.for(['nameless', 'fallback'])('%s', (way) => {
  test('all ways to write a template share one lock, which is freed when its holder is killed', async ({ box }) => {
    box.needs(NODE_24);
    box.useStagingMode(way);
    const holder = box.start(`ln -s out alias; exec arctee 'out/<platform>-<utcnow>' --lock -- ${HOLD}`);
    await box.waitFor('pid');
    box.useNode(NODE_24);
    for (const path of [`${box.dir}/out/{platform}-{utcnow}`, `./alias//${process.platform}-<utcnow:%Y%m%dT%H%M%SZ>`]) {
      await box.sh(`TMPDIR=. arctee '${path}' --lock -- true`, 75);
    }
    await box.sh("arctee 'out/<platform>-<utcnow>' --lock-wait 200ms -- true", 75);
    await box.sh("arctee 'alias/<platform>-<utcnow>.other' --lock -- true; rm out/*.other");
    expect(box.ls().filter((name) => !name.endsWith('.tmp'))).toEqual([]);
    const waiter = box.start("arctee 'out/<platform>-<utcnow>' --lock --lock-wait 1m -- true");
    holder.child.kill('SIGKILL');
    expect([(await waiter.done).code, box.alive('pid')]).toEqual([0, true]);
    process.kill(Number(box.read('pid')));
  });

  test('the lock lets waiting runs through one at a time', async ({ box }) => {
    box.useStagingMode(way);
    await box.sh(`for i in 1 2 3 4; do arctee out/f --lock-wait 1m -- ${TAKE_TURNS} & done; wait`);
    expect(box.read('log')).toBe('in\nout\n'.repeat(4));
  });

  test('the lock belongs to the folder, not to the path', async ({ box }) => {
    box.needs('root', 'unshare');
    box.useStagingMode(way);
    box.needs('mount');
    const holder = box.start(`mkdir elsewhere; exec arctee 'out/<platform>/<utcnow>' --lock -- ${HOLD}`);
    await box.waitFor('pid');
    const withMount = (from, to) =>
      `unshare --mount sh -c "mount --bind ${from} ${to}; arctee '${to}/<platform>/<utcnow>' --lock -- true"`;

    await box.sh(withMount('out', 'elsewhere'), 75);
    await box.sh(withMount('elsewhere', 'out'), 0);

    holder.child.kill();
    await holder.done;
  });
});

test('the lock works between containers, and puts nothing in the folder', async ({ box }) => {
  box.needs('root', 'unshare', KOFFI);
  const holder = box.start(`exec arctee 'out/<utcnow>' --lock -- ${HOLD}`);
  await box.waitFor('pid');

  await box.sh(`${CONTAINER} arctee 'out/<utcnow>' --lock -- true`, 75);
  expect(box.ls()).toEqual([]);
  await box.sh(`${CONTAINER} arctee out/other --lock -- true`);

  holder.child.kill();
  await holder.done;
});

test('containers that arrive together all get their turn', async ({ box }) => {
  box.needs('root', 'unshare', KOFFI);
  await box.sh(`for i in $(seq 8); do ${CONTAINER} arctee out/f --lock-wait 1m -- ${TAKE_TURNS} & done; wait`);
  expect(box.read('log')).toBe('in\nout\n'.repeat(8));
});
