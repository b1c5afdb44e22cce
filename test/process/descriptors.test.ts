import { beforeEach, describe, expect } from 'vitest';
import { test } from '../support/box.js';

test("arctee adds nothing to the command's environment and descriptors", async ({ box }) => {
  box.needs('/proc/self/fd');
  await box.sh(
    'arctee out/f.gz --threads 8 --lock -- env; diff <(env | grep -v ^_= | sort) <(gzip -dc out/f.gz | grep -v ^_= | sort)',
  );
  await box.sh('arctee out/g --lock -- ls /proc/self/fd; ls /proc/self/fd | diff - out/g');
});

test('a command can open the inherited descriptors that it names, and gets no others', async ({ box }) => {
  box.needs('/proc/self/fd');
  await box.sh('echo a >a; echo b >b');

  await box.sh('arctee out/files -- cat /dev/fd/3 /proc/self/fd/7 <(echo c) /dev/fd/5 3<a 7<b 5< <(echo d)');
  await box.sh("arctee out/filtered --ccmd 'cat - /dev/fd/4' --check 'cmp - /dev/fd/3' -- echo a 3<a 4<b");
  await box.sh('arctee out/list -- ls /proc/self/fd 4<a');

  expect(['files', 'filtered', 'list'].map((name) => box.read(`out/${name}`))).toEqual([
    'a\nb\nc\nd\n',
    'a\nb\n',
    await box.out('ls /proc/self/fd'),
  ]);
});

test("a command does not get Node's own descriptors, even if it names them", async ({ box }) => {
  box.needs('/proc/self/fd');
  const named = Array.from({ length: 30 }, (_, index) => `/dev/fd/${index + 4}`).join(' ');
  const list = 'find /proc/self/fd/ -mindepth 1 ! -lname /dev/null ! -lname "/proc/*" -printf "%f\\n"';

  await box.sh(`arctee out/f -q --lock -- sh -c '${list}' ${named}`);

  expect(box.read('out/f')).toBe(await box.out(list));
});

const SECOND_TRY = "-r 2 --retry-delay 0 -- sh -c 'cat; [ -e out/m ] || { touch out/m; exit 1; }'";

test('a file on stdin is read from the same offset on each try', async ({ box }) => {
  await box.sh(`(echo skip; seq 99999) >q; { read x; arctee out/f ${SECOND_TRY}; } <q; seq 99999 | cmp - out/f`);
});

test('a run works for a user who may not open the file on stdin, or enter the current folder', async ({ box }) => {
  const nobody = box.asNobody();
  await box.sh(
    `chmod 777 out; (echo skip; seq 99999) >q; chmod 600 q; { read x; ${nobody} arctee out/f ${SECOND_TRY}; } <q; seq 99999 | cmp - out/f`,
  );
  await box.sh(`mkdir -m 700 closed; cd closed; ${nobody} arctee ${box.dir}/out/g -- echo g`);
  await box.sh(`${nobody} arctee out/g -- PATH=${box.dir}/closed no-such-program`, 127);
});

test('a closed stdout or stderr does not change the exit code', async ({ box }) => {
  await box.sh('arctee out/f -v --print-path -- echo a >/dev/full 2>/dev/full; arctee out/g -v -- echo a <&- >&- 2>&-');
  expect(box.read('out/f') + box.read('out/g')).toBe('a\na\n');
});

describe.concurrent.for(['nameless', 'fallback'])('the flags of pipes that other programs share, %s', (way) => {
  /** Prints the flags of the shell's three pipes, and then runs any words as a program. */
  const SHOW = '#!/bin/sh\ngrep -h flags /proc/$SHELL_PID/fdinfo/[012] >>flags; exec "$@"';

  beforeEach(({ box }) => {
    box.needs('/proc/self/fdinfo');
    box.useStagingMode(way);
    box.write('show', SHOW, 0o755);
  });

  async function flagsAround(box, line, looks) {
    await box.sh(`seq 9 | { export SHELL_PID=$BASHPID; ./show; ${line}; ./show; } 2>&1 | cat`);
    const flags = box.read('flags');
    const before = flags.split('\n', 3).join('\n');
    return [flags, `${before}\n`.repeat(2 + looks)];
  }

  test.for([
    ['while the command runs', 'arctee out/f.gz -r 2 -q -- ./show'],
    ['while stdin is read', 'arctee out/f --stdin --ccmd "sh -c \'head -c 1; ./show cat\'"'],
    ['after an internal pipe has closed', "arctee out/f -q --check true -- sh -c 'seq 999999; ./show'"],
    ['while a hook runs', 'arctee out/f -q --on-success ./show -- true'],
  ])('stay as they are %s, and afterwards', async ([, line], { box }) => {
    const [seen, wanted] = await flagsAround(box, line, 1);
    expect(seen).toBe(wanted);
  });

  test('are non-blocking again afterwards if they were so before', async ({ box }) => {
    const unblock = 'dd if=/dev/null oflag=nonblock status=none';
    await box.sh(`echo | { export SHELL_PID=$BASHPID; ${unblock}; ./show; arctee out/f -- true; ./show; } 2>&1 | cat`);

    const flags = box.read('flags').split('\n');

    expect(flags[1]).toMatch(/4001$/);
    expect(flags.slice(3, 6)).toEqual(flags.slice(0, 3));
  });
});
