import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { expect } from 'vitest';
import * as arctee from '../../dist/lib/index.js';
import { ROOT, test } from '../support/box.js';

const collect = async (items) => {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
};

test('the library exports exactly these names', () => {
  expect(Object.keys(arctee).sort()).toEqual([
    'ArcteeError',
    'compactExports',
    'diffExports',
    'extractArchive',
    'getStatus',
    'listArchive',
    'listExports',
    'readExport',
    'runExport',
    'verifyExports',
  ]);
});

test('an export can be written, listed, verified, read and extracted', async ({ box }) => {
  const path = box.path('out/<utcnow>.txt.tar.zst');
  const events = [];
  const outcome = await arctee.runExport({
    path,
    command: ['echo', 'a'],
    checksum: true,
    onEvent: ({ type }) => events.push(type),
  });
  expect([outcome.status, outcome.bytesIn, events]).toEqual(['written', 2, ['try', 'progress', 'progress']]);
  expect(await arctee.listExports(path)).toEqual([
    { path: outcome.path, time: expect.any(Date), size: outcome.bytesOut, future: false },
  ]);
  expect(await collect(arctee.verifyExports(path))).toEqual([
    { path: outcome.path, ok: true, bytes: 2, checksum: true, checked: true, errors: [] },
  ]);
  expect(await text(arctee.readExport(path))).toBe('a\n');
  expect(await collect(arctee.listArchive(outcome.path))).toMatchObject([{ type: 'file', size: 2 }]);
  expect(box.read((await arctee.extractArchive(outcome.path, { to: box.dir })).path)).toBe('a\n');
  await expect(text(arctee.readExport(box.path('missing')))).rejects.toBeInstanceOf(arctee.ArcteeError);
});

test.for([
  {},
  { path: 'f' },
  { path: 'f', command: 'echo a' },
  { path: 'f', command: ['a\0'] },
  { path: 'f', command: ['true'], retries: NaN },
])('invalid options give a failed outcome, not a rejection: %j', async (options) =>
  expect(await arctee.runExport(options)).toMatchObject({ status: 'failed', exitCode: 2, error: { kind: 'usage' } }),
);

test('an abort stops the command and writes nothing', async ({ box }) => {
  box.needs('xz');
  const controller = new AbortController();
  const command = ['sh', '-c', `sleep 60 & echo $! >${box.path('pid')}; wait`];
  const running = arctee.runExport({ path: box.path('out/f.xz'), command, retries: 3, signal: controller.signal });
  await box.waitFor('pid');
  controller.abort();
  expect(await running).toMatchObject({ exitCode: 143, tries: 1, error: { kind: 'interrupted' } });
  expect([box.alive('pid'), box.ls()]).toEqual([false, []]);
});

test('the library prints nothing, listens for no signal, and leaves nothing open or running', async ({ box }) => {
  box.needs('/proc/self/fd', 'xz', '7z');
  box.write(
    'use.mjs',
    `
    import { readdirSync } from 'node:fs';
    import { runExport, readExport } from '${ROOT}/dist/lib/index.js';
    process.on('newListener', (name) => String(name).startsWith('SIG') && process.exit(9));
    const all = { checksum: true, report: 'report', lock: true, quiet: true, timeout: 1e9, check: ['cat'], skipUnchanged: true, retries: 2, retryDelay: 0 };
    const round = async () => {
      const names = ['f.zst', 'f.gz', 'f.xz', 'f.zip', 'f.7z'];
      for (const command of [['seq', '999999'], ['false'], ['no-such-program']]) {
        await Promise.all(names.map((name) => runExport({ path: 'out/' + name, command, level: 1, ...all })));
      }
      for (const name of names) for await (const chunk of readExport('out/' + name)) break;
      await new Promise((resolve) => setTimeout(resolve, 1000));
      return readdirSync('/proc/self/fd').length;
    };
    process.exitCode = (await round()) >= (await round()) ? 0 : 8;`,
  );
  expect(await box.sh('node use.mjs')).toMatchObject({ stdout: '', stderr: '' });
  expect(fs.readdirSync(box.path('out')).length).toBe(10);
});

test.for([
  [{ dryrun: true }, 'Did you mean dryRun?'],
  [{ dry_run: true }, 'Did you mean dryRun?'],
  [{ keepDialy: 7 }, 'Did you mean keepDaily?'],
  [{ retry: 3 }, 'Did you mean retries?'],
  [{ dryRun: 'true' }, 'dryRun must be true or false'],
  [{ keepLast: '1' }, 'keepLast must be a number'],
  [{ keepWithin: { days: 30 } }, 'keepWithin must be'],
  [{ check: 'grep a' }, 'check must be an array'],
  [{ report: 5 }, 'report must be a string'],
  [{ signal: new AbortController() }, 'signal must be an AbortSignal'],
])('runExport refuses %o, and runs and deletes nothing', async ([mistake, said], { box }) => {
  box.write('out/20200101T000000Z', 'old');
  const options = { path: box.path('out/<utcnow>'), command: ['touch', box.path('ran')], keepLast: 1 };

  const { exitCode, error } = await arctee.runExport({ ...options, ...mistake });

  expect(`${error.message} ${error.hint}`).toContain(said);
  expect([exitCode, box.has('ran'), box.ls()]).toEqual([2, false, ['20200101T000000Z']]);
});

test("runExport ignores the caller's own keys, and returns an outcome even without options", async ({ box }) => {
  const own = { name: 'a', label: 'b', comment: 'c', code: 1, description: 'd' };
  expect((await arctee.runExport({ path: box.path('out/f'), command: ['true'], ...own })).exitCode).toBe(0);
  expect((await arctee.runExport()).exitCode).toBe(2);
});

test('the other functions check their options too', async ({ box }) => {
  await box.sh('echo a >a; tar cf a.tar a');
  const archive = box.path('a.tar');
  const usage = { kind: 'usage' };

  await expect(arctee.extractArchive(archive, { to: box.path('out'), remove: 'no' })).rejects.toMatchObject(usage);
  await expect(collect(arctee.verifyExports(archive, { maxage: 1 }))).rejects.toMatchObject(usage);
  await expect(text(arctee.readExport(archive, { members: 'a' }))).rejects.toMatchObject(usage);
  await expect(collect(arctee.listArchive(5))).rejects.toMatchObject(usage);
  await expect(arctee.listExports()).rejects.toMatchObject(usage);

  expect([box.has('a.tar'), box.ls()]).toEqual([true, []]);
});
