import { constants } from 'node:os';
import { beforeEach, describe, expect } from 'vitest';
import { NODE_24, test, until } from '../support/box.js';

test('a first-try success says nothing, and stderr passes byte for byte', async ({ box }) => {
  expect(
    await box.sh("arctee out/f -- sh -c 'printf \"a\\377\\r\" >&2; printf x' 2>err; printf 'a\\377\\r' | cmp - err"),
  ).toMatchObject({ stdout: '', stderr: '' });
  expect(box.read('out/f')).toBe('x');
});

test("the command's environment and descriptors are not added to", async ({ box }) => {
  box.needs('/proc/self/fd');
  await box.sh(
    'arctee out/f.gz --threads 8 --lock -- env; diff <(env | grep -v ^_= | sort) <(gzip -dc out/f.gz | grep -v ^_= | sort)',
  );
  await box.sh('arctee out/g --lock -- ls /proc/self/fd; ls /proc/self/fd | diff - out/g');
});

test('retries back off to the cap, say so, and keep only the last try', async ({ box }) => {
  const flaky = "sh -c 'echo >>tries; wc -l <tries; [ $(wc -l <tries) -ge 5 ]'";
  const said = await box.err(`arctee out/f -r 9 --retry-delay 10ms --retry-max-delay 30ms -- ${flaky}`);
  expect(said.match(/retrying in \d+ms/g)).toEqual([10, 20, 30, 30].map((ms) => `retrying in ${ms}ms`));
  expect(box.read('out/f').trim()).toBe('5');
});

describe.concurrent('a failure leaves the old file', () => {
  test.for([
    ["sh -c 'echo half; exit 7'", 7, 2],
    ["sh -c 'echo half; exit 127'", 127, 2],
    ["sh -c 'echo half; kill -9 $$'", 137, 2],
    ["sh -c 'exec >&-; sleep 0.2; exit 3'", 3, 2],
    ['no-such-program', 127, 1],
    ['./bad-interpreter', 127, 1],
    ['./plain', 126, 1],
    ['./out', 126, 1],
  ])('%s', async ([command, code, tries], { box }) => {
    await box.sh('echo old >out/f; touch plain; echo "#!/no/such" >bad-interpreter; chmod +x bad-interpreter');
    await box.sh(`arctee out/f -r 2 --retry-delay 0 --report report -- ${command}`, code);
    expect([box.ls(), box.read('out/f'), JSON.parse(box.read('report')).tries]).toEqual([['f'], 'old\n', tries]);
  });
});

test('a death by a real-time signal is no success', async ({ box }) => {
  box.needs('/proc/self/stat');
  await box.sh("arctee out/f -- sh -c 'echo half; sleep 0.2; kill -34 $$'", 162);
  expect(box.ls()).toEqual([]);
});

test('a try lasts until stdout closes, and a daemon that lets go of it is left alone', async ({ box }) => {
  await box.sh("arctee out/f -q -- sh -c '(sleep 0.3; echo late) & sleep 30 >/dev/null & echo $! >pid; echo early'");
  expect([box.read('out/f'), box.alive('pid')]).toEqual(['early\nlate\n', true]);
  process.kill(Number(box.read('pid')));
});

test.for(
  [process.execPath, NODE_24].flatMap((node) => [
    [node, 'nameless'],
    [node, 'fallback'],
  ]),
)('/dev/stdout and /dev/stdin reopen, with no temporary folder, on %s, %s', async ([node, way], { box }) => {
  box.useWay(way);
  box.needs(node, '/proc/self/fd');
  box.useNode(node);
  await box.sh(
    `TMPDIR=/no/such arctee out/f --ccmd "sh -c 'sleep 0.3; cat /dev/stdin >/dev/stdout'" -- sh -c 'echo a; echo b >/dev/stdout'`,
  );
  expect(box.read('out/f')).toBe('a\nb\n');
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

test("a descriptor that was not inherited stays closed to it, though it be one of Node's", async ({ box }) => {
  box.needs('/proc/self/fd');
  const named = Array.from({ length: 30 }, (_, index) => `/dev/fd/${index + 4}`).join(' ');
  const list = 'find /proc/self/fd/ -mindepth 1 ! -lname /dev/null ! -lname "/proc/*" -printf "%f\\n"';

  await box.sh(`arctee out/f -q --lock -- sh -c '${list}' ${named}`);

  expect(box.read('out/f')).toBe(await box.out(list));
});

test('SIGUSR1 ends a verb, and opens no debugger', async ({ box }) => {
  const run = box.start('mkfifo idle; exec arctee cat idle');
  await until(() => box.has('idle'));
  const writer = box.start('exec >idle; echo >opened; exec sleep 60');
  await box.waitFor('opened');

  run.child.kill('SIGUSR1');

  expect(await run.done).toMatchObject({ code: 'SIGUSR1', stderr: '' });
  writer.child.kill();
});

describe.concurrent.for(['nameless', 'fallback'])('signals, %s', (way) => {
  beforeEach(({ box }) => void box.useWay(way));

  test.for([
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ])('%s reaches the command and stops its descendants', async ([signal, code], { box }) => {
    box.needs('setsid', 'zstd');
    box.write(
      'job',
      `trap 'echo cleaning; echo ${signal} >got; exit 0' ${signal.slice(3)}
      echo half; setsid sleep 60 >/dev/null & echo $! >own-session; (sleep 60 >/dev/null & echo $! >orphan); sleep 60 & echo $! >child; wait`,
      0o755,
    );
    const run = box.start('exec arctee out/f.zst -r 3 -- ./job');
    await box.waitFor('child');
    expect(box.ls()).toEqual(way === 'fallback' ? [expect.stringMatching(/^\.arctee-/)] : []);
    run.child.kill(signal);
    expect(await run.done).toMatchObject({ code, stderr: `arctee: stopped by ${signal}; nothing was written\n` });
    expect([box.ls(), box.read('got'), ...['child', 'orphan', 'own-session'].map((file) => box.alive(file))]).toEqual([
      [],
      `${signal}\n`,
      false,
      false,
      false,
    ]);
  });

  test.for(['SIGQUIT', 'SIGUSR1', 'SIGUSR2', 'SIGALRM', 'SIGXCPU', 'SIGABRT'])(
    '%s ends the run as SIGTERM does, with a report',
    async (signal, { box }) => {
      box.write('job', "trap 'echo SIGTERM >got; exit' TERM; sleep 60 & echo $! >pid; wait", 0o755);
      const run = box.start('exec arctee out/f --report report -- ./job');
      await box.waitFor('pid');

      run.child.kill(signal);

      const code = 128 + constants.signals[signal];
      expect(await run.done).toMatchObject({ code, stderr: `arctee: stopped by ${signal}; nothing was written\n` });
      expect([box.read('got'), box.alive('pid'), box.ls()]).toEqual(['SIGTERM\n', false, []]);
      expect(JSON.parse(box.read('report')).exitCode).toBe(code);
    },
  );

  test('a failure ends the try at once, though a child holds stdout, and stops that child', async ({ box }) => {
    await box.sh("arctee out/f.gz -- sh -c 'setsid sleep 600 & echo $! >pid; exit 3'", 3);
    expect([box.alive('pid'), box.ls()]).toEqual([false, []]);
  });

  test('what ignores SIGTERM gets SIGKILL', async ({ box }) => {
    const run = box.start(`exec arctee out/f -- sh -c 'trap "" TERM; sleep 600 & echo $! >pid; wait'`);
    await box.waitFor('pid');
    run.child.kill();
    expect([(await run.done).code, box.alive('pid')]).toEqual([143, false]);
  });

  test('a signal ends the wait between tries', async ({ box }) => {
    const run = box.start('exec arctee out/f -r 2 --retry-delay 1h --retry-max-delay 1h -- false');
    await until(() => run.output.stderr.includes('retrying in 1h'));
    run.child.kill();
    expect((await run.done).code).toBe(143);
  });

  test('a timeout stops the tree and counts as a failed try', async ({ box }) => {
    await box.sh(
      "arctee out/f -r 2 --retry-delay 0 --timeout 2s -- sh -c '[ -e pid ] && echo ok || { sleep 600 & echo $! >pid; }'",
    );
    expect([box.read('out/f'), box.alive('pid')]).toEqual(['ok\n', false]);
    await box.sh('arctee out/f --timeout 200ms -- sleep 600', 124);
    await box.sh("arctee out/f --timeout 200ms --check 'sleep 600' -- seq 999999", 124);
    await box.sh('arctee out/f --timeout 90d -- sleep 0.1');
  });
});

const SECOND_TRY = "-r 2 --retry-delay 0 -- sh -c 'cat; [ -e out/m ] || { touch out/m; exit 1; }'";

test('a file on stdin is read from the same offset on each try', async ({ box }) => {
  await box.sh(`(echo skip; seq 99999) >q; { read x; arctee out/f ${SECOND_TRY}; } <q; seq 99999 | cmp - out/f`);
});

test('also where the user could not open that file, nor enter the current folder', async ({ box }) => {
  const nobody = box.asNobody();
  await box.sh(
    `chmod 777 out; (echo skip; seq 99999) >q; chmod 600 q; { read x; ${nobody} arctee out/f ${SECOND_TRY}; } <q; seq 99999 | cmp - out/f`,
  );
  await box.sh(`mkdir -m 700 closed; cd closed; ${nobody} arctee ${box.dir}/out/g -- echo g`);
  await box.sh(`${nobody} arctee out/g -- PATH=${box.dir}/closed no-such-program`, 127);
});

test('--stdin takes a pipe, a file or nothing, and obeys guards and the timeout', async ({ box }) => {
  await box.sh(
    'seq 999999 >in; cat in | arctee --stdin out/a.gz; arctee --stdin out/b <in; arctee --stdin out/c; gzip -dc out/a.gz | cmp - in; cmp in out/b; test ! -s out/c',
  );
  await box.sh('false | arctee --stdin out/d --min-size 1', 65);
  await box.sh('mkfifo idle; arctee --stdin out/d --timeout 200ms <>idle', 124);
  expect(box.ls()).toEqual(['a.gz', 'b', 'c']);
});

test('a closed stdout or stderr does not change the exit', async ({ box }) => {
  await box.sh('arctee out/f -v --print-path -- echo a >/dev/full 2>/dev/full; arctee out/g -v -- echo a <&- >&- 2>&-');
  expect(box.read('out/f') + box.read('out/g')).toBe('a\na\n');
});
