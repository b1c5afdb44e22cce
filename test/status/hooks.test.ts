import { describe, expect } from 'vitest';
import { getStatus } from '../../dist/lib/index.js';
import { test } from '../support/box.js';

const HOOKS = "--on-failure 'dd of=failure status=none' --on-success 'dd of=success status=none'";
const GOOD = 'arctee out/a --report out/a.json -- echo a';
const BAD = '! arctee out/b --report out/b.json -- false';
const heardBy = (box) => ['success', 'failure'].filter((file) => box.has(file));

describe.concurrent('--on-failure gets the problems as text', () => {
  test.for([
    ['', 1],
    ['-q', 1],
    ['--json', 1],
    ['--prometheus', 0],
  ])('with "%s"', async ([option, code], { box }) => {
    await box.sh(`${GOOD}; ${BAD}; arctee status out ${option} ${HOOKS}`, code);

    expect(heardBy(box)).toEqual(['failure']);
    expect(box.read('failure')).toMatch(/^failed: .*out\/b\n {2}the last run failed: 'false' exited with status 1\n$/);
  });

  test.for([
    ['a folder without exports', 'out', 1, 'found no exports'],
    ['a missing folder', 'missing --prometheus', 0, 'no such file'],
    ['a command line that does not parse', 'out --max-age soon', 2, '--max-age needs'],
  ])('for %s', async ([, words, code, message], { box }) => {
    await box.sh(`arctee status ${words} ${HOOKS}`, code);

    expect([heardBy(box), box.read('failure')]).toEqual([['failure'], expect.stringContaining(message)]);
  });
});

test.concurrent.for(['-q', '--prometheus'])(
  '--on-success runs if there is no problem, with %s',
  async (option, { box }) => {
    await box.sh(`${GOOD}; arctee status out ${option} ${HOOKS}`);

    expect([heardBy(box), box.read('success')]).toEqual([['success'], '']);
  },
);

test("a hook's output stays out of stdout, and under -q shows only if the hook fails", async ({ box }) => {
  const fails = `--on-success "sh -c 'echo no network; exit 6'"`;

  const json = await box.sh(`${GOOD}; arctee status out --json --on-success 'echo sent'`);
  const quiet = await box.sh(`arctee status out -q ${fails} --on-success 'echo sent' ${HOOKS}`);

  expect([JSON.parse(json.stdout).length, json.stderr]).toEqual([1, 'sent\n']);
  expect(quiet.stderr).toBe("no network\narctee: warning: --on-success: 'sh' exited with status 6\n");
  expect(heardBy(box)).toEqual(['success']);
});

test('a signal stops a hook, and no further hook starts', async ({ box }) => {
  const hangs = `--on-success "sh -c 'echo \\$\\$ >pid; exec sleep 60'"`;
  const run = box.start(`${GOOD}; exec arctee status out ${hangs} ${HOOKS}`);
  await box.waitFor('pid');

  run.child.kill();

  expect([(await run.done).code, box.alive('pid'), heardBy(box)]).toEqual([143, false, []]);
});

test('a pipe in a hook gets a warning, and --schedule runs no hook', async ({ box }) => {
  const said = await box.err(`${GOOD}; arctee status out -q --on-failure 'cat | mail' ${HOOKS} --schedule daily`);
  await box.sh(`arctee status missing ${HOOKS} --schedule daily`, 1);

  expect([said, heardBy(box)]).toEqual([expect.stringContaining('no shell reads --on-failure'), []]);
});

test('getStatus runs the hooks too', async ({ box }) => {
  await box.sh(BAD);

  const status = await getStatus(box.path('out'), {
    onFailure: [['false'], ['dd', `of=${box.path('failure')}`, 'status=none']],
    onSuccess: ['touch', box.path('success')],
  });

  expect([heardBy(box), status.warnings]).toEqual([['failure'], ["--on-failure: 'false' exited with status 1"]]);
});
