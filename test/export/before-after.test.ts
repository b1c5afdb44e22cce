import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect } from 'vitest';
import { runExport } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { openTerminal } from '../support/terminal.js';

/** Returns a command that appends the word to the file `log`, and then runs `rest`. */
const logs = (word, rest = 'true') => `"sh -c 'echo ${word} >>log; ${rest}'"`;
const STOP = `--before ${logs('stop')}`;
const START = `--after ${logs('start')}`;
const TRY = "sh -c 'echo try >>log; echo data'";
/** An --after command that ends only when the test writes the file `go`. */
const SLOW_START = `--after ${logs('starting', 'until [ -e go ]; do sleep 0.05; done; echo started >>log')}`;
const logOf = (box) => (box.has('log') ? box.read('log').trim().split('\n').join(' ') : '');
const reportOf = (box) => JSON.parse(box.read('out/r.json'));

test('--before and --after run in order, once per run, with the lock held and before the upload', async ({ box }) => {
  const findsLock = 'arctee out/f --lock -- true 2>/dev/null || echo locked >>log';
  const before = `${STOP} --before ${logs('snapshot', findsLock)}`;
  const after = `--after ${logs('remove', `cat out/f >>log; ${findsLock}`)} ${START}`;
  const failsOnce = "sh -c 'echo try >>log; echo data; ! mkdir tried 2>/dev/null'";

  await box.sh(
    `arctee out/f --lock -r 2 --retry-delay 0 ${before} ${after} --upload ${logs('upload')} -- ${failsOnce}`,
  );

  expect(logOf(box)).toBe('stop snapshot locked try try remove data locked start upload');
});

describe.concurrent('--after runs once when', () => {
  test.for([
    ['the output is unchanged', 'out/old --skip-unchanged -- echo old', 0],
    ['the command writes a file', "out/f --via-file -- cp out/old '<output>'", 0],
    ['stdin is exported', 'out/f --stdin <out/old', 0],
    ['every try fails', "out/f -r 2 --retry-delay 0 -- sh -c 'exit 7'", 7],
    ['the command is missing', 'out/f -- no-such-tool', 127],
    ['a guard rejects the output', 'out/f --min-size 9 -- echo', 65],
    ['the try times out', 'out/f --timeout 2s -- sleep 60', 124],
    ['a signal stops the try', "out/f -- sh -c 'kill $PPID; exec sleep 60'", 143],
    ['the name is taken meanwhile', 'out/f --no-clobber -- touch out/f', 73],
    ['the upload fails', 'out/f --upload false -- echo', 69],
  ])('%s', async ([, words, code], { box }) => {
    await box.sh(`echo old >out/old; arctee ${STOP} ${START} ${words}`, code);
    expect(logOf(box)).toBe('stop start');
  });

  test('a signal comes between two tries', async ({ box }) => {
    const run = box.start(`exec arctee out/f -r 2 --retry-delay 1h ${STOP} ${START} -- false 2>said`);
    await box.waitFor('said', /retrying/);

    run.child.kill();

    expect([(await run.done).code, logOf(box)]).toEqual([143, 'stop start']);
  });
});

describe.concurrent('neither --before nor --after runs for', () => {
  test.for([
    ['a skipped run', 'arctee out/f -- echo; arctee out/f --every 1h', 0],
    ['a held lock', 'arctee out/f --lock -- arctee out/f --lock', 75],
    ['a missing folder', 'arctee missing/f', 125],
    ['a dry run', 'arctee out/f --dry-run', 0],
    ['--schedule', 'arctee out/f --schedule daily', 0],
  ])('%s', async ([, line, code], { box }) => {
    await box.sh(`${line} ${STOP} ${START} -- ${TRY}`, code);
    expect(logOf(box)).toBe('');
  });
});

describe.concurrent('a failed --before skips the other --before commands and the tries, and sets the exit code', () => {
  test.for([
    ["sh -c 'exit 3'", 3, "--before 1 of 2: 'sh' exited with status 3"],
    ["sh -c 'kill -9 \\$\\$'", 137, "'sh' was killed by SIGKILL"],
    ['sleep 60', 124, "'sleep' timed out after 2s"],
    ['no-such-tool', 127, "command not found: 'no-such-tool'"],
    ["sh -c 'kill -INT \\$PPID; exec sleep 60'", 130, 'stopped by SIGINT'],
  ])('%s', async ([command, code, message], { box }) => {
    const options = `-r 3 --ok-exit 3 --timeout 2s --report out/r.json --on-failure ${logs('hook')}`;

    const said = await box.err(`arctee out/f ${options} --before "${command}" ${STOP} ${START} -- ${TRY}`, code);

    expect([said, logOf(box)]).toEqual([expect.stringContaining(message), 'start hook']);
    expect(reportOf(box)).toMatchObject({ status: 'failed', tries: 0, exitCode: code });
  });
});

describe.concurrent('a failed --after', () => {
  const FAILS = `--after ${logs('first', 'test ! -e broken')}`;
  const UPLOAD = `--upload ${logs('upload', 'test ! -e offline')}`;
  const JOB = `arctee 'out/<unixtime>' --report out/r.json ${FAILS} ${START} --on-success ${logs('fine')}`;

  test('keeps and uploads the export, deletes nothing, and exits 69', async ({ box }) => {
    const said = await box.err(`touch broken out/1000000000; ${JOB} ${UPLOAD} --checksum --keep-last 1 -- echo`, 69);

    expect(said).toMatch(/--after 1 of 2: 'sh' exited with status 1; the export '.*' is complete/);
    expect([logOf(box), box.ls().length]).toEqual(['first start upload', 4]);
    expect(reportOf(box)).toMatchObject({ status: 'failed', path: `out/${box.ls()[1]}`, deleted: [] });
  });

  test('is a warning if the run has failed already, and status shows both errors', async ({ box }) => {
    const said = await box.err(`touch broken; ${JOB} -- sh -c 'exit 7'`, 7);

    expect(said).toMatch(/status 7[^]*warning: --after 1 of 2/);
    expect(await box.out('arctee status out', 1)).toMatch(/status 7.*--after 1 of 2/);
  });

  test.for([
    ['without an upload', '', '', 'first start'],
    ['whose upload succeeded', UPLOAD, '', 'first start upload'],
    ['whose upload failed too, and is retried', UPLOAD, 'offline', 'first start upload upload'],
  ])('is still reported after runs that --every skips, %s', async ([, upload, trouble, log], { box }) => {
    await box.sh(`touch broken ${trouble} out/1000000000; ${JOB} ${upload} -- echo`, 69);

    await box.sh(`rm broken ${trouble}; for run in 1 2; do ${JOB} ${upload} --every 1h --keep-last 1 -- echo; done`);

    expect([logOf(box), box.has('out/1000000000')]).toEqual([log, true]);
    expect(await box.out('arctee status out', 1)).toMatch(/^failed[^]*--after 1 of 2/m);
    await box.sh(`${JOB} ${upload} -- echo; arctee status out`);
    expect(reportOf(box).afterFailure).toBeNull();
  });

  test('stays in the report while later runs fail before their --after commands', async ({ box }) => {
    await box.sh(`touch broken; ${JOB} -- echo`, 69);

    await box.sh(`${JOB} --check no-such-tool -- echo`, 125);
    expect(reportOf(box).afterFailure.error).toContain('--after 1 of 2');

    await box.sh(`rm broken; ${JOB} -- false`, 1);
    expect(reportOf(box).afterFailure).toBeNull();
  });
});

describe.concurrent('a slow --after', () => {
  /** Waits long enough for arctee to stop the command by mistake, and then lets the command end. */
  async function letItFinish(box, ms = 500) {
    await sleep(ms);
    box.write('go', '');
  }

  test('is not stopped by --timeout', async ({ box }) => {
    const run = box.start(`arctee out/f --timeout 200ms ${SLOW_START} -- sleep 60`);
    await box.waitFor('log');

    await letItFinish(box);

    expect([(await run.done).code, logOf(box)]).toEqual([124, 'starting started']);
  });

  test('is not stopped by the first signal, which timeout(1) sends twice', async ({ box }) => {
    const run = box.start(`exec timeout 1h arctee out/f ${SLOW_START} ${START} -- echo`);
    await box.waitFor('log');

    run.child.kill();
    await letItFinish(box);

    expect([(await run.done).code, logOf(box), box.ls()]).toEqual([0, 'starting started start', ['f']]);
  });

  test("still runs, once, if a signal to arctee's process group arrives just as it is being started", async ({
    box,
  }) => {
    box.needs('strace', '/proc/self');
    // Each child is held up just before it leaves the group. The second child is the --after command.
    const holdUp = 'strace -fqq -o trace -e trace=setsid -e inject=setsid:delay_enter=2000000';
    const run = box.start(`touch trace; exec ${holdUp} arctee out/f ${START} -- echo`);
    await box.waitFor('out/f');
    while (box.read('trace').split('setsid(').length <= 2) await sleep(20);

    process.kill(-run.child.pid, 'SIGTERM');

    expect([(await run.done).code, logOf(box)]).toEqual([0, 'start']);
  });

  test('is not stopped by Ctrl-C on a terminal', async ({ box }) => {
    const terminal = await openTerminal(box);
    await terminal.type(`arctee out/f ${SLOW_START} -- echo; echo "exit $?"`);
    await box.waitFor('log');

    await terminal.press('C-c');
    await letItFinish(box);

    await terminal.see(/exit 0/);
    expect(logOf(box)).toBe('starting started');
  });

  test.for([
    ['during the try', "sh -c 'kill $PPID; exec sleep 60'", 1],
    ['during --after', 'echo', 2],
  ])('is stopped by a second signal, after one %s', async ([, command, signals], { box }) => {
    const run = box.start(`exec arctee out/f --report out/r.json ${SLOW_START} ${START} -- ${command}`);
    await box.waitFor('log');

    for (let sent = 0; sent < signals; sent++) await sleep(1000).then(() => run.child.kill());

    expect([(await run.done).code, logOf(box)]).toEqual([143, 'starting']);
    expect(reportOf(box).afterFailure.error).toBe('--after 1 of 2: stopped by SIGTERM');
  });
});

test('the output of --before and --after goes to stderr, and with -q only if the run fails', async ({ box }) => {
  const job = "arctee out/f --before 'echo stop' --after 'echo start'";

  expect(await box.sh(`${job} -- echo a; cat out/f`)).toMatchObject({ stdout: 'a\n', stderr: 'stop\nstart\n' });
  expect(await box.err(`${job} -q -- echo a`)).toBe('');
  expect(await box.err(`${job} -q --after false -- echo a`, 69)).toMatch(/^stop\nstart\narctee: --after 2 of 2/);
});

test("--before and --after do not read the command's stdin", async ({ box }) => {
  expect(await box.out('echo a | arctee out/f --before cat -- cat; cat out/f')).toBe('a\n');
});

test('a service that --after starts keeps running, and does not delay the run or hold its lock', async ({ box }) => {
  const starts = `--after "sh -c 'sleep 60 & echo \\$! >pid'"`;

  await box.sh(`arctee out/f -q --lock ${starts} -- echo; arctee out/f --lock -- echo`);

  expect(box.alive('pid')).toBe(true);
  await box.sh('kill $(cat pid)');
});

test('a dry run lists --before and --after, and warns of a missing program, which --schedule refuses', async ({
  box,
}) => {
  const job = 'arctee out/f --before true --after no-such-tool';

  const { stdout, stderr } = await box.sh(`${job} --dry-run -- echo`);

  expect(stdout).toMatch(/^would run --before\nwould run 'echo'.*\nwould write out\/f\nwould run --after\n$/);
  expect(stderr).toContain('--after: command not found');
  await box.sh(`${job} --schedule daily -- echo`, 127);
});

test('in the library, --after also runs after an abort, and after onEvent throws', async ({ box }) => {
  const note = (word) => ['sh', '-c', `echo ${word} >>${box.path('log')}`];
  const job = {
    path: box.path('out/f'),
    command: ['sleep', '60'],
    before: note('stop'),
    after: [['false'], note('start')],
  };
  const controller = new AbortController();
  const refuse = () => {
    throw new Error('a bug in the caller');
  };

  const aborted = await runExport({ ...job, signal: controller.signal, onEvent: () => controller.abort() });
  const thrown = await runExport({ ...job, onEvent: refuse });
  const good = await runExport({ ...job, command: ['echo'] });

  expect([aborted.exitCode, thrown.status, good.exitCode, good.error.kind]).toEqual([143, 'failed', 69, 'after']);
  expect(logOf(box)).toBe('stop start stop start stop start');
});
