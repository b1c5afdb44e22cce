import { describe, expect } from 'vitest';
import { runExport } from '../../../dist/lib/index.js';
import { test } from '../../support/box.js';

const BOTH = "--on-success 'dd of=success status=none' --on-failure 'dd of=failure status=none'";
const heardBy = (box) => ['success', 'failure'].filter((file) => box.has(file));

describe.concurrent('the hook that is called gets the report', () => {
  test.for([
    ['a new export', 'out/f -- echo a', 0, 'success'],
    ['an unchanged export', 'out/old --skip-unchanged -- echo old', 0, 'success'],
    ['the last of several tries', 'out/f -r 2 --retry-delay 0 -- false', 1, 'failure'],
    ['a rejection', 'out/f --min-size 9 -- echo', 65, 'failure'],
    ['a missing folder', 'unmounted/f -- echo', 125, 'failure'],
    ['a command line that cannot be parsed', 'out/f --retires 2 -- echo', 2, 'failure'],
    ['a signal', "out/f -- sh -c 'kill $PPID; exec sleep 60'", 143, 'failure'],
  ])('after %s', async ([, words, code, hook], { box }) => {
    await box.sh(`echo old >out/old; arctee ${BOTH} --report r ${words}`, code);
    expect([heardBy(box), box.read(hook)]).toEqual([[hook], box.read('r')]);
  });
});

describe.concurrent('no hook is called', () => {
  test.for([
    ['for a skipped run', `arctee out/f -- echo; arctee out/f ${BOTH} --every 1h -- echo`, 0],
    ['for a dry run', `arctee out/f ${BOTH} --dry-run -- echo`, 0],
    ['if the lock is held', `arctee out/f --lock -- arctee out/f ${BOTH} --lock -- echo`, 75],
  ])('%s', async ([, line, code], { box }) => {
    await box.sh(line, code);
    expect(heardBy(box)).toEqual([]);
  });
});

test('a hook runs last, while the lock is held, and its stdout goes to stderr', async ({ box }) => {
  box.write('hook', 'ls out; arctee "out/<unixtime>" --lock -- true 2>/dev/null; echo "status $?"', 0o755);

  const said = await box.sh(
    "touch out/1000000000; arctee 'out/<unixtime>' --lock --checksum --keep-last 1 --on-success ./hook -- echo a",
  );

  expect(said).toMatchObject({ stdout: '', stderr: `${box.ls().join('\n')}\nstatus 75\n` });
  expect(box.ls()).toHaveLength(2);
});

test.concurrent.for([
  ["out/a b;$&'", "out/a b;$&'"],
  ['-rf', './-rf'],
  ['12:00', './12:00'],
])('<path> becomes one argument that no program can mistake for an option: %s', async ([path, passed], { box }) => {
  box.env.NAME = path;
  const said = await box.err(`arctee --on-success 'printf [%s] <path> x=<path>' -- "$NAME.x" echo`);
  expect(said).toBe(`[${passed}.x][x=${passed}.x]`);
});

test.concurrent.for([
  ['false', "'false' exited with status 1"],
  ["'A=SECRET no-such-program SECRET'", "command not found: 'no-such-program'"],
  ["'sleep 60' --timeout 2s", "'sleep' timed out after 2s"],
])('a hook that fails is a warning, in the report too: %s', async ([hook, problem], { box }) => {
  const said = await box.err(`arctee out/f --on-success ${hook} --on-success 'touch next' --report r -- echo`);

  expect(said).toBe(`arctee: warning: --on-success: ${problem}\n`);
  expect(JSON.parse(box.read('r'))).toMatchObject({ exitCode: 0, warnings: [`--on-success: ${problem}`] });
  expect(box.has('next')).toBe(true);
});

test('a failing hook changes neither the exit code nor the count of failures', async ({ box }) => {
  await box.sh("arctee out/f --on-failure false --report r -- sh -c 'exit 3'", 3);
  expect(JSON.parse(box.read('r'))).toMatchObject({ exitCode: 3, failuresInARow: 1 });
});

test('a signal stops a hook, and the run still succeeds', async ({ box }) => {
  const run = box.start(`exec arctee out/f --on-success "sh -c 'echo \\$\\$ >pid; exec sleep 60'" -- echo`);
  await box.waitFor('pid');

  run.child.kill('SIGTERM');

  expect(await run.done).toMatchObject({ code: 0, stderr: expect.stringContaining('stopped by SIGTERM') });
  expect(box.alive('pid')).toBe(false);
});

test("-q shows a hook's output only if the hook fails", async ({ box }) => {
  expect(await box.err("arctee out/f -q --on-success 'echo OK' -- echo")).toBe('');
  expect(await box.err(`arctee out/f -q --on-success "sh -c 'echo why; false'" -- echo`)).toMatch(
    /^why\narctee: warning/,
  );
});

test('a dry run warns of a hook that is not installed', async ({ box }) => {
  expect(await box.err('arctee out/f --dry-run --on-failure no-such-program -- echo')).toContain('command not found');
});

test('the library runs hooks, but not if an option has the wrong type', async ({ box }) => {
  const options = { path: box.path('out/f'), command: ['echo', 'a'], onFailure: ['touch', box.path('failure')] };

  await runExport({ ...options, onSuccess: ['cp', '<path>', box.path('success')] });
  await runExport({ ...options, dryRun: 0 });

  expect([heardBy(box), box.read('success')]).toEqual([['success'], 'a\n']);
});
