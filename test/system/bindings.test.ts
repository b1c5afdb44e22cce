// Tests, through the command, the system calls whose C types differ between machines.
import { expect } from 'vitest';
import { KOFFI, test } from '../support/box.js';

test('the lock uses byte offsets above 32 bits, and another container sees it', async ({ box }) => {
  box.needs(KOFFI, 'root', 'unshare', '/proc/locks');
  const holder = box.start("exec arctee out/f --lock -- sh -c 'echo >held; exec sleep 600'");
  await box.waitFor('held');

  await box.sh('unshare --net arctee out/f --lock -- true', 75);

  const locks = await box.out('grep ":$(stat -c %i out) " /proc/locks');
  const starts = locks.match(/\d+(?= \d+$)/gm).map(Number);
  expect(Math.min(...starts)).toBeGreaterThan(2 ** 32);
  holder.child.kill();
  await holder.done;
});

test('a size past 4 GiB is read correctly', async ({ box }) => {
  box.needs(KOFFI);
  await box.sh('for day in 1 2; do truncate -s 5G out/2020-01-0$day; done');

  const [series] = JSON.parse(await box.out('arctee status out --json --max-age 99y'));

  expect(series.totalSize).toBe(10 * 2 ** 30);
});

test('a file gets its name and keeps its attributes without the fallback', async ({ box }) => {
  box.needs(KOFFI, 'setfattr', 'getfattr');

  const said = await box.err(
    'arctee out/f -v --no-clobber -- ls -A out; setfattr -n user.a -v b out/f; arctee out/f -- ls -A out',
  );

  expect([said.includes('fallback'), box.read('out/f')]).toEqual([false, 'f\n']);
  expect(await box.out('getfattr --only-values -n user.a out/f')).toBe('b');
});

test('a time past 2038 is read from a name and from an archive', async ({ box }) => {
  await box.sh('echo a >a; touch -d 2040-01-01 a; tar cf out/20400101T000000Z.tar a');

  expect(await box.out("arctee history 'out/<utcnow>.tar' --json")).toContain('2040-01-01T00:00:00');
  expect(await box.out('arctee list out/*; arctee extract out/* --to x; cat x/a')).toMatch(/2040-01-01[^]*\na\n$/);
});
