// A FUSE server that is stopped by SIGSTOP simulates a NAS that does not answer.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { KOFFI, test, until } from '../support/box.js';
import { mountOnOut } from '../support/mounts.js';

/** The test runs in `dir`, so this hook does not touch the mount. */
const HOOK = "--on-failure 'cp /dev/stdin told'";
const STALL_MESSAGE = "'out' does not answer";

async function stallingMount(box, kind = 'bindfs') {
  box.needs(KOFFI);
  const server = await mountOnOut(box, kind);
  await box.sh('echo old >out/f');
  return server;
}

const reportIn = (box, name) => JSON.parse(box.read(name));

/** Whether arctee has installed its signal handlers. Node itself does not catch SIGHUP, the lowest bit of the mask. */
const catchesSignals = (pid) => /^SigCgt:.*[13579bdf]$/m.test(fs.readFileSync(`/proc/${pid}/status`, 'utf8'));

describe.concurrent('--timeout ends the run with 124, and the failure hook runs', () => {
  test.for([
    ['as the command prints', '', 'seq 9999999'],
    ['while the command is silent', '', 'exec sleep 600'],
    ['before a compressor starts', '-c xz', 'seq 9999999'],
    ['while output waits to be packed', '-c zip', 'seq 9999999'],
    ['under --via-file', '--via-file', 'echo a >$0'],
    ['under --max-shrink, on each of two tries', '--max-shrink 50 -r 2 --retry-delay 0 --lock', 'echo a'],
  ])('when the folder stalls %s', async ([, options, script], { box }) => {
    box.needs('xz');
    const server = await stallingMount(box);
    // No signal can end a call that the server accepts just as it stops. So the script waits until it has stopped.
    const stop = `kill -STOP ${server}; until grep -q "^State:.T" /proc/${server}/status; do :; done`;
    const command = `sh -c '${stop}; ${script}' '<output>'`;

    const said = await box.err(`arctee out/f ${options} --timeout 2s --report r ${HOOK} -- ${command}`, 124);

    expect(said).toContain(`'sh' timed out after 2s, and ${STALL_MESSAGE}`);
    expect([reportIn(box, 'r').exitCode, reportIn(box, 'told').exitCode, box.read('behind/f')]).toEqual([
      124,
      124,
      'old\n',
    ]);
  });

  test('when the folder and the report have stalled before the run', async ({ box }) => {
    process.kill(await stallingMount(box), 'SIGSTOP');

    const options = `--timeout 2s --lock --every 1h --latest-link out/latest --report out/r ${HOOK}`;
    const said = await box.err(`arctee 'out/<utcnow>' ${options} -- touch ran`, 124);

    expect(said).toContain(`before the first try, and ${STALL_MESSAGE}`);
    expect(said).toContain(`cannot write the report 'out/r': ${STALL_MESSAGE}`);
    expect([reportIn(box, 'told').exitCode, box.has('ran')]).toEqual([124, false]);
  });
});

describe.concurrent('a signal ends the run', () => {
  test('before the first try', async ({ box }) => {
    process.kill(await stallingMount(box), 'SIGSTOP');
    const run = box.start(`exec arctee out/f --report r ${HOOK} -- true`);
    await until(() => catchesSignals(run.child.pid));

    run.child.kill('SIGTERM');

    expect(await run.done).toMatchObject({ code: 143, stderr: expect.stringContaining(STALL_MESSAGE) });
    expect([reportIn(box, 'r').exitCode, box.has('told')]).toEqual([143, true]);
  });

  test('during a try, and a command that ignores it is still killed', async ({ box }) => {
    const server = await stallingMount(box);
    const script = `trap "" TERM; echo $$ >pid; kill -STOP ${server}; kill $PPID; exec seq 999999999`;

    const said = await box.err(`arctee out/f ${HOOK} -- sh -c '${script}'`, 143);

    expect(said).toContain(`stopped by SIGTERM, and ${STALL_MESSAGE}; nothing was written`);
    expect([box.has('told'), box.alive('pid')]).toEqual([true, false]);
  });

  test('while it publishes, which has no timeout and an unknown result', async ({ box }) => {
    const server = await stallingMount(box);
    // The names for the next 70 seconds are all taken, so the run keeps waiting in the publishing stage.
    await box.sh('for n in $(seq 0 70); do : >behind/$(($(date +%s) + n)); done');
    const run = box.start(`exec arctee 'out/<unixtime>' --timeout 5s ${HOOK} -- sh -c 'echo a; echo >ended'`);
    await box.waitFor('ended');
    await box.sh(`sleep 6; kill -STOP ${server}; sleep 2`);

    run.child.kill('SIGTERM');

    const { code, stderr } = await run.done;
    expect(stderr).toContain(`stopped by SIGTERM, and ${STALL_MESSAGE}; the new export may or may not be in place\n`);
    expect([code, box.has('told')]).toEqual([143, true]);
  });

  test('also without koffi', async ({ box }) => {
    box.useStagingMode('fallback');
    const server = await mountOnOut(box, 'bindfs');

    const run = box.start(`exec arctee out/f ${HOOK} -- sh -c 'kill -STOP ${server}; kill $PPID; seq 9999999'`);

    expect(await run.done).toMatchObject({ code: 'SIGTERM', stderr: expect.stringContaining(STALL_MESSAGE) });
    expect(reportIn(box, 'told').exitCode).toBe(143);
  });

  test('also for the verify verb', async ({ box }) => {
    process.kill(await stallingMount(box), 'SIGSTOP');
    const run = box.start('exec arctee verify out/f');
    await until(() => catchesSignals(run.child.pid));

    run.child.kill('SIGTERM');

    expect(await run.done).toMatchObject({ code: 143, stderr: expect.stringContaining('a file that does not answer') });
  });
});

test.concurrent(
  'a later try succeeds once the folder answers again, and the first try leaves no file',
  async ({ box }) => {
    const server = await stallingMount(box);
    const script = `seq 999999; if [ ! -e stalled ]; then touch stalled; kill -STOP ${server}; seq 9999999; fi`;
    const run = box.start(`arctee out/f -r 3 --timeout 5s -- sh -c '${script}'`);
    await until(() => run.output.stderr.includes('retrying'));

    process.kill(server, 'SIGCONT');

    expect([(await run.done).code, box.ls()]).toEqual([0, ['f']]);
    await box.sh('seq 999999 | cmp - out/f');
  },
);

test.concurrent('a hook runs even if the current folder has stalled', async ({ box }) => {
  const server = await stallingMount(box);
  const hook = `--on-failure '/bin/touch ${box.path('told')}'`;

  const said = await box.err(`cd out; arctee f --timeout 2s ${hook} -- sh -c 'kill -STOP ${server}; seq 9999999'`, 124);

  expect([said, box.has('told')]).toEqual([expect.stringContaining("'.' does not answer"), true]);
});

test.concurrent('a report on a stalled mount does not prevent the export or its hook', async ({ box }) => {
  process.kill(await stallingMount(box), 'SIGSTOP');

  const said = await box.err("arctee local --report out/r --on-success 'touch told' -- echo new");

  expect(said).toContain(`warning: cannot write the report 'out/r': ${STALL_MESSAGE}`);
  expect([box.read('local'), box.has('told')]).toEqual(['new\n', true]);
});

test.concurrent.for(['rclone', 'sshfs'])(
  'on %s the kernel blocks the exit, but only after the hook has run and the error is printed',
  async (kind, { box }) => {
    const server = await stallingMount(box, kind);
    const command = `sh -c 'seq 999999; kill -STOP ${server}; seq 9999999'`;

    const run = box.start(`arctee out/f --timeout 5s --report r ${HOOK} -- ${command}`);

    await until(() => run.output.stderr.includes(`timed out after 5s, and ${STALL_MESSAGE}`));
    expect([reportIn(box, 'r').exitCode, reportIn(box, 'told').exitCode]).toEqual([124, 124]);
    process.kill(server, 'SIGCONT');
    expect([(await run.done).code, box.read('behind/f')]).toEqual([124, 'old\n']);
  },
);
