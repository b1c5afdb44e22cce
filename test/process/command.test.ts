import { constants } from 'node:os';
import { beforeEach, describe, expect } from 'vitest';
import { test, until } from '../support/box.js';

test('a success on the first try prints nothing, and stderr passes byte for byte', async ({ box }) => {
  expect(
    await box.sh("arctee out/f -- sh -c 'printf \"a\\377\\r\" >&2; printf x' 2>err; printf 'a\\377\\r' | cmp - err"),
  ).toMatchObject({ stdout: '', stderr: '' });
  expect(box.read('out/f')).toBe('x');
});

test('the retry delay doubles up to its limit and is printed, and only the output of the last try is kept', async ({
  box,
}) => {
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

test('a death by a real-time signal is a failure', async ({ box }) => {
  box.needs('/proc/self/stat');
  await box.sh("arctee out/f -- sh -c 'echo half; sleep 0.2; kill -34 $$'", 162);
  expect(box.ls()).toEqual([]);
});

test('a try lasts until stdout closes, and a daemon that has closed stdout keeps running', async ({ box }) => {
  await box.sh("arctee out/f -q -- sh -c '(sleep 0.3; echo late) & sleep 30 >/dev/null & echo $! >pid; echo early'");
  expect([box.read('out/f'), box.alive('pid')]).toEqual(['early\nlate\n', true]);
  process.kill(Number(box.read('pid')));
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
  beforeEach(({ box }) => void box.useStagingMode(way));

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

  test('a failure ends the try at once even if a child keeps stdout open, and stops that child', async ({ box }) => {
    await box.sh("arctee out/f.gz -- sh -c 'setsid sleep 600 & echo $! >pid; exit 3'", 3);
    expect([box.alive('pid'), box.ls()]).toEqual([false, []]);
  });

  test('a process that ignores SIGTERM gets SIGKILL', async ({ box }) => {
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

  test('a timeout stops the process tree and counts as a failed try', async ({ box }) => {
    await box.sh(
      "arctee out/f -r 2 --retry-delay 0 --timeout 2s -- sh -c '[ -e pid ] && echo ok || { sleep 600 & echo $! >pid; }'",
    );
    expect([box.read('out/f'), box.alive('pid')]).toEqual(['ok\n', false]);
    await box.sh('arctee out/f --timeout 200ms -- sleep 600', 124);
    await box.sh("arctee out/f --timeout 200ms --check 'sleep 600' -- seq 999999", 124);
    await box.sh('arctee out/f --timeout 90d -- sleep 0.1');
  });
});
