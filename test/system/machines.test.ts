// Sandboxes, containers and odd installations.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { BUN, KOFFI, NODE, NODE_18, ROOT, test, STAGING_MODES } from '../support/box.js';
import { ownLibrariesOf } from '../support/node-copy.js';

describe.concurrent.for(STAGING_MODES)('%s', (way) => {
  test('a watcher of the folder gets one event for each final name, when the file is complete', async ({ box }) => {
    box.needs('inotifywait');
    box.useStagingMode(way);
    const watcher = box.start('exec inotifywait -m -e close_write,moved_to --format %f out 2>ready');
    await box.waitFor('ready', /established/);

    await box.sh("arctee 'out/<utcnow>' --checksum -- echo a; arctee out/f -- echo a; arctee out/f -- echo b");
    await box.sh('touch out/end');
    await expect.poll(() => watcher.output.stdout, { timeout: 30_000 }).toMatch(/^end$/m);

    const [stamped] = box.ls();
    const heard = watcher.output.stdout.split('\n').filter((name) => /^\w/.test(name));
    expect(heard).toEqual([stamped, `${stamped}.sha256`, 'f', 'f', 'end']);
  });

  test("an export of 60% of the disk fits, with BusyBox's tools", async ({ box }) => {
    box.needs('busybox');
    box.useStagingMode(way);
    await box.mount('mount -t tmpfs -o size=6m tmpfs');
    await box.sh('for tool in ln cp mkfifo; do ln -s "$(command -v busybox)" ../tools/$tool; done; touch out/f');

    await box.sh('arctee out/f -- head -c 3700000 /dev/urandom');

    expect(fs.statSync(box.path('out/f')).size).toBe(3700000);
  });

  test('a file that is itself a mount point is refused before the command runs', async ({ box }) => {
    box.useStagingMode(way);
    await box.sh('echo old >host; touch out/f');
    await box.mount('mount --bind host', 'out/f');

    const said = await box.err('arctee out/f -- touch ran', 125);

    expect(said).toMatch(/is a mount point\n.*Mount its folder/);
    expect([box.has('ran'), box.read('host')]).toEqual([false, 'old\n']);
  });

  test('without /proc, exports and reading work, and a timeout stops the process group', async ({ box }) => {
    box.needs('root', 'unshare', 'zstd', '7z', 'mount');
    box.useStagingMode(way);
    // A Node with libraries of its own, such as conda-forge's, would look for them by way of /proc.
    box.env.LD_LIBRARY_PATH = ownLibrariesOf(NODE);
    box.write(
      'jobs',
      `mount -t tmpfs none /proc
      arctee out/f.zst -r 2 --lock --checksum -- echo a
      arctee out/g.7z -- echo $'\\xff'
      arctee verify out/f.zst out/g.7z
      arctee diff out/f.zst out/g.7z >change || test $? = 1
      arctee out/f.zst --timeout 1s -- sh -c 'sleep 600 & echo $! >pid; wait' || echo $?`,
    );

    expect(await box.out('unshare --mount bash -e jobs')).toBe('124\n');
    expect([await box.out('zstd -dc out/f.zst'), box.alive('pid')]).toEqual(['a\n', false]);
    expect(box.read('change')).toContain('-a\n');
  });

  test('worker threads close each descriptor once', async ({ box }) => {
    box.needs('/proc/self/fd', 'xz', 'strace', 'zstd');
    const root = box.useStagingMode(way);
    fs.copyFileSync(`${ROOT}/test/support/in-workers.js`, box.path('in-workers.mjs'));
    const trace = 'strace -f -qq --seccomp-bpf -Z -e trace=close -e signal=none -o failed-closes';

    const { stdout, stderr } = await box.sh(`${trace} node in-workers.mjs ${root}/dist/lib/index.js`);

    expect([JSON.parse(stdout), stderr]).toEqual([{ exitCodes: [0, 0, 0, 3, 124], leaked: 0 }, '']);
    // A shell closes -1 now and then.
    expect(box.read('failed-closes')).not.toMatch(/close\(\d+\)/);
    await box.sh('for file in out/*.xz; do xz -dc $file | cmp - <(seq 99999); done');
  });
});

test('-v says when the fallback is in use, and only then', async ({ box }) => {
  box.needs(KOFFI, '/proc/self/fd');
  expect(await box.err('arctee out/f -v -- true')).not.toContain('fallback');
  box.useStagingMode('fallback');
  expect(await box.err('arctee out/f -v -- true')).toContain('using the portable fallback');
});

test('the fallback is used if koffi cannot load', async ({ box }) => {
  const root = box.useStagingMode('fallback');
  fs.mkdirSync(`${root}/node_modules/koffi`, { recursive: true });
  fs.writeFileSync(`${root}/node_modules/koffi/index.js`, "throw new Error('no binary for this machine')");

  expect(await box.err('arctee out/f -v -- echo a')).toContain('fallback');
  expect(box.read('out/f')).toBe('a\n');
});

test('with the system calls, an export starts no program but its command', async ({ box }) => {
  box.needs(KOFFI, 'strace');
  const line = "arctee 'out/<now:%F%Z>.zst' --lock --checksum --report report -- /bin/true";

  await box.sh(`${line}; strace -f -qq -z -e trace=execve -e signal=none -o trace ${line}`);

  const programs = box.read('trace').match(/(?<=execve\("[^"]*\/)[^"/]+(?=")/g);
  expect(programs).toEqual(['arctee', 'node', 'true']);
});

test('a Node that is too old is refused in one line that gives its version and path', async ({ box }) => {
  box.needs(NODE_18);
  box.useNode(NODE_18);
  const needed = JSON.parse(fs.readFileSync(`${ROOT}/package.json`, 'utf8')).engines.node.slice(2);

  const said = await box.err('arctee out/f -- touch ran', 125);

  expect(said).toMatch(/^arctee: [^\n]*\n$/);
  expect(said).toContain(`needs Node ${needed} or later, but found 18.`);
  expect([said.includes(fs.realpathSync(NODE_18)), box.has('ran')]).toEqual([true, false]);
});

test('Bun is refused in one line that names Node', async ({ box }) => {
  box.needs(BUN);
  box.useNode(BUN);

  const said = await box.err('arctee out/f -- touch ran', 125);

  expect(said).toMatch(/^arctee: needs Node [^\n]*Bun[^\n]*\n$/);
  expect(box.has('ran')).toBe(false);
});

test("BusyBox's xz is refused before the command runs, is listed as missing, and makes no file look damaged", async ({
  box,
}) => {
  box.needs('busybox', 'xz');
  await box.sh('echo a | xz >good.xz; ln -s "$(command -v busybox)" ../tools/xz');

  expect(await box.err('arctee out/f.xz -- touch ran', 125)).toMatch(/fails to write xz\n.*apt install xz-utils/);
  expect(box.has('ran')).toBe(false);
  expect(await box.out('arctee formats')).toMatch(/^xz .*missing: install/m);
  expect(await box.err('arctee verify good.xz', 1)).not.toContain('damaged');
});

test('if a compressor fails its probe, the next compressor is used', async ({ box }) => {
  box.needs('bzip2');
  for (const program of ['lbzip2', 'pbzip2']) box.write(`../tools/${program}`, '#!/bin/sh\nexit 1', 0o755);

  expect(await box.err('arctee out/f.bz2 -v -- echo a')).toContain('engine bzip2');
});

test('a log that cannot be flushed does not keep arctee from exiting', async ({ box }) => {
  box.needs(KOFFI, 'strace', 'timeout');
  const failFlushes = 'strace -f -qq -o trace -e trace=fsync -e inject=fsync:error=ENOSPC -P "$PWD/log"';

  await box.sh(`touch log; ${failFlushes} timeout -s KILL 60 arctee out/f -- echo a 2>>log`);

  expect([box.read('out/f'), box.read('log')]).toEqual(['a\n', '']);
});

test("Node's warning that X25519 is experimental is dropped, and no other", async ({ box }) => {
  const experimental = 'The X25519 Web Crypto API algorithm is an experimental feature and might change at any time';
  box.write(
    'warn.cjs',
    `setImmediate(() => ['${experimental}', 'Another'].forEach((text) => process.emitWarning(text, 'ExperimentalWarning')));`,
  );

  const stderr = await box.err('NODE_OPTIONS=--require=./warn.cjs arctee out/f -- echo a');

  expect(stderr).toContain('ExperimentalWarning: Another');
  expect(stderr).not.toContain('X25519');
});
