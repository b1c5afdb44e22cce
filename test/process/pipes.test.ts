import fs from 'node:fs';
import { beforeEach, describe, expect } from 'vitest';
import { noise, test } from '../support/box.js';

describe.concurrent.for(['nameless', 'fallback'])('%s', (way) => {
  beforeEach(({ box }) => void box.useStagingMode(way));

  test('bytes cross the pipes of a command, a check and a filter, and the run ends', async ({ box }) => {
    box.write('in', noise(3_000_000));
    await box.sh("arctee out/f -q --check 'cmp - in' --ccmd cat -- sh -c 'cat in; sleep 0.2'; cmp in out/f");
  });

  test('a program can open /dev/stdout and /dev/stdin, even if TMPDIR does not exist', async ({ box }) => {
    box.needs('/proc/self/fd');
    const filter = "sh -c 'sleep 0.3; cat /dev/stdin >/dev/stdout'";

    await box.sh(`TMPDIR=/no/such arctee out/f --ccmd "${filter}" -- sh -c 'echo a; echo b >/dev/stdout'`);

    expect(box.read('out/f')).toBe('a\nb\n');
  });

  test('a filter that exits while the command is idle fails the run when more output comes', async ({ box }) => {
    const command = "sh -c 'until [ -e gone ]; do sleep 0.1; done; sleep 0.3; echo late'";
    expect(await box.err(`arctee out/f --ccmd 'touch gone' -- ${command}`, 125)).toContain('before it had read all');
  });

  test('a command that is being stopped may still print', async ({ box }) => {
    box.write('job', "trap 'seq 200000 && echo >cleaned; exit' TERM; echo >ready; sleep 600 & wait", 0o755);
    const run = box.start('exec arctee out/f -- ./job');
    await box.waitFor('ready');

    run.child.kill();

    expect([(await run.done).code, box.has('cleaned')]).toEqual([143, true]);
  });

  test.for([
    ['a pipe', 'cat in | arctee --stdin out/f'],
    ['a named FIFO', 'mkfifo fifo; { cat in; sleep 0.3; } >fifo & arctee --stdin out/f <fifo'],
    ['a file', 'arctee --stdin out/f <in'],
    ['nothing', ': >in; arctee --stdin out/f'],
  ])('--stdin takes %s', ([, line], { box }) => box.sh(`seq 999999 >in; ${line}; cmp in out/f`));

  test('--stdin obeys guards and the timeout', async ({ box }) => {
    await box.sh('false | arctee --stdin out/f --min-size 1', 65);
    await box.sh('mkfifo idle; arctee --stdin out/f --timeout 200ms <>idle', 124);
    expect(box.ls()).toEqual([]);
  });

  test.for([
    ['a hook', '--on-success ./leave -- true'],
    ['the command', '-- ./leave'],
  ])('under -q, a child that %s leaves behind can print after arctee has exited', async ([, words], { box }) => {
    const child = 'until [ -e over ]; do sleep 0.1; done; seq 999999 >&2 && echo >lived';
    box.write('leave', `(${child}) >/dev/null &`, 0o755);

    expect(await box.err(`arctee out/f -q ${words}; touch over`)).toBe('');

    await box.waitFor('lived');
  });
});

test('where there is no cat, Node reads the pipe on stdin', async ({ box }) => {
  box.needs('root', 'unshare', 'mount');
  box.needsOwnNode();
  box.write('hide-cat', `mount --bind /dev/null ${fs.realpathSync('/bin/cat')}; exec "$@"`);

  await box.sh('seq 99999 | unshare --mount sh -e hide-cat arctee --stdin out/f; seq 99999 | cmp - out/f');
});
