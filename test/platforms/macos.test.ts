// Tests the code that only macOS runs, on a Linux that is made to look like macOS. Nothing here has run on a Mac.
import fs from 'node:fs';
import { beforeEach, expect } from 'vitest';
import { test } from '../support/box.js';

beforeEach(async ({ box }) => {
  box.needs('gcc', '/usr/include/x86_64-linux-gnu', 'ps');
  box.needsOwnNode();
  box.useSystemPath();
  box.useStagingMode('fallback');
  await box.sh(`gcc -shared -fPIC -o ../model.so ${import.meta.dirname}/macos-model.c -ldl`);
  box.write('../darwin.cjs', "Object.defineProperty(process, 'platform', { value: 'darwin' });");
  // With io_uring, libuv would open files without calling the model.
  Object.assign(box.env, {
    LD_PRELOAD: `${box.root}/model.so`,
    NODE_OPTIONS: `--require=${box.root}/darwin.cjs`,
    UV_USE_IO_URING: '0',
  });
});

test('the model hides the end of a FIFO from Node, but arctee still finds it', async ({ box }) => {
  const listen = "process.stdin.resume().on('end', () => process.exit(1)); setTimeout(() => process.exit(0), 500)";
  await box.sh(`mkfifo a b; echo a >a & node -e "${listen}" <a`);

  await box.sh("seq 99999 >b & arctee --stdin 'out/<platform>.gz' -q --check cat --ccmd gzip <b");

  await box.sh('gzip -dc out/darwin.gz | cmp - <(seq 99999)');
});

test('the lock excludes a second run, and every user can read the lock file', async ({ box }) => {
  const newestLock = 'stat -c %a "$(ls -t /tmp/arctee-*.lock | head -n 1)"';
  const before = new Set(fs.readdirSync('/tmp'));

  await box.sh('umask 077; arctee out/f --lock -- arctee out/f --lock -- true', 75);
  const mode = await box.out(`arctee out/f --lock -- true; ${newestLock}`);

  const locks = fs.readdirSync('/tmp').filter((name) => /^arctee-\w+\.lock$/.test(name) && !before.has(name));
  for (const name of locks) fs.rmSync(`/tmp/${name}`);
  expect(mode).toBe('444\n');
});

test('ps finds the descendants that a signal must stop', async ({ box }) => {
  box.needs('setsid');
  const run = box.start("exec arctee out/f -- sh -c 'setsid sleep 600 & echo $! >pid; wait'");
  await box.waitFor('pid');

  run.child.kill();

  expect([(await run.done).code, box.alive('pid'), box.ls()]).toEqual([143, false, []]);
});

test('without /proc, a file on stdin is replayed, and a 7z is written and read', async ({ box }) => {
  box.needs('7z');
  const failOnce = "sh -c 'cat; [ -e tried ] || { touch tried; exit 1; }'";

  await box.sh(`seq 999 >in; arctee out/f.7z -r 2 --retry-delay 0 -- ${failOnce} <in`);

  await box.sh('arctee cat out/f.7z | cmp - in');
});

test('an error message does not suggest systemd', async ({ box }) => {
  const said = await box.err("arctee out/f --schedule daily -- echo $'a\\nb'", 2);

  expect(said).toContain('in a script');
  expect(said).not.toMatch(/--units|systemd/);
});
