// Ordinary jobs on the mounts that people keep exports on.
import { describe, expect } from 'vitest';
import { makeKey } from '../support/age.js';
import { noise, test, until } from '../support/box.js';
import { mountOnOut } from '../support/mounts.js';

/** More than arctee buffers before it creates the file, and not a multiple of the page size. */
const DATA = noise(1_500_001);

describe.concurrent.for(['rclone', 'rclone with a cache', 'sshfs', 'mergerfs'])('on %s', (kind) => {
  async function prepare(box) {
    await mountOnOut(box, kind);
    box.write('data', DATA);
  }

  test.for(['nameless', 'fallback'])(
    'a file is created and replaced, and survives a failed run: %s',
    async (way, { box }) => {
      box.useStagingMode(way);
      await prepare(box);

      const said =
        await box.err(`arctee 'out/<utcnow>.json.gz' -r 3 -- cat data; gzip -dc out/2* | cmp - data; rm out/2*
      arctee out/f -- true; arctee out/f -- cat data`);
      await box.sh("arctee out/f -- sh -c 'cat data data; exit 7'", 7);

      expect([said, box.ls()]).toEqual(['', ['f']]);
      await box.sh('cmp data out/f');
    },
  );

  test('a job with a lock, a checksum, retention and a report leaves just its files', async ({ box }) => {
    await prepare(box);
    const job =
      "arctee 'out/<utcnow>.gz' --lock --checksum --keep-last 1 --late-after 1d --report out/r.json -- cat data";

    const said = await box.err(`${job}; ${job}; arctee out/f --checksum -- echo a; arctee out/f --checksum -- echo b`);

    expect([said, box.ls().map((name) => name.replace(/^\w{16}/, ''))]).toEqual([
      '',
      ['.gz', '.gz.sha256', 'f', 'f.sha256', 'r.json'],
    ]);
    await box.sh('cd out; sha256sum -c *.sha256');
    expect(JSON.parse(await box.out('arctee status out --json'))).toMatchObject([{ state: 'ok', count: 1 }]);
  });

  test('a second run finds the lock held', async ({ box }) => {
    await prepare(box);
    const said = await box.err('arctee out/f --lock -- arctee out/f --lock -- true', 75);
    expect(said).toContain('another run holds the lock');
  });

  test('zip, 7z and tar are packed', async ({ box }) => {
    box.needs('unzip', '7z', 'xz');
    await prepare(box);

    const said = await box.err('for format in zip 7z tar.xz; do arctee out/f.$format --level 1 -- cat data; done');

    expect([said, box.ls()]).toEqual(['', ['f.7z', 'f.tar.xz', 'f.zip']]);
    await box.sh('unzip -p out/f.zip | cmp - data; 7z x -so out/f.7z | cmp - data; tar xOf out/f.tar.xz | cmp - data');
  });

  test('output that is compressed already is checked, and compared with the last export', async ({ box }) => {
    box.needs('xz', 'zip');
    await prepare(box);
    await box.sh('xz -0k data; zip -q data.zip data');
    const job = (format) => `arctee 'out/<utcnow>.${format}' --skip-unchanged -- cat data.${format}`;

    const said = await box.err([job('xz'), job('zip'), job('xz'), job('zip')].join('; '));

    expect([said, box.ls().length]).toEqual(['', 2]);
    await box.sh('cmp data.xz out/*.xz; cmp data.zip out/*.zip');
  });

  test('an encrypted zip leaves no plain text', async ({ box }) => {
    await prepare(box);
    await makeKey(box);

    await box.sh('arctee out/f.zip.age --recipient key.pub -- echo secret');

    expect([box.ls(), await box.out('arctee cat out/f.zip.age --identity key')]).toEqual([['f.zip.age'], 'secret\n']);
    await box.sh('grep -r secret behind', 1);
  });

  test('a tool that seeks in its file works under --via-file', async ({ box }) => {
    box.needs('sqlite3');
    await prepare(box);

    await box.sh(`sqlite3 db 'create table t (a); insert into t values (7)'
      arctee out/db.gz --via-file -- sqlite3 db ".backup '<output>'"`);

    expect([box.ls(), await box.out("gzip -dc out/db.gz >copy; sqlite3 copy 'select a from t'")]).toEqual([
      ['db.gz'],
      '7\n',
    ]);
  });

  test('a tar with a hard link and a sparse file is extracted', async ({ box }) => {
    await prepare(box);
    await box.sh('mkdir d; cp data d/a; ln d/a d/b; truncate -s 3M d/holes; echo end >>d/holes; tar cSf d.tar d');

    expect(await box.err('arctee extract d.tar --to out --remove')).toBe('');

    expect([box.ls(), box.has('d.tar')]).toEqual([['d'], false]);
    // Just after a folder is renamed, rclone's cache cannot read the files in it that it has yet to upload.
    await until(async () => (await box.start('diff -r d behind/d').done).code === 0);
  });

  test('compact and repack work when an external program decompresses each file', async ({ box }) => {
    box.needs('xz', 'zstd');
    box.write('data', DATA);
    await box.sh(
      'mkdir behind; xz -0k data; for day in 010{1,2,3} 030{1,2}; do cp data.xz behind/2025${day}T030000Z.xz; done',
    );
    await mountOnOut(box, kind);

    const said = await box.err(`arctee compact 'out/<utcnow>.xz'; arctee repack out/20250302* --to gz --remove`);

    expect([said, box.ls()]).toEqual(['', ['20250301T030000Z.xz', '20250302T030000Z.gz', 'compacted']]);
    await box.sh("arctee cat 'out/<utcnow>.xz' --at 2025-01-02 | cmp - data; gzip -dc out/*.gz | cmp - data");
  });
});

test('a write error that shows only at the close fails the run, and keeps the old file', async ({ box }) => {
  await box.sh('mkdir behind');
  await box.mount('mount -t tmpfs -o size=8k tmpfs', 'behind');
  await mountOnOut(box, 'rclone');
  await box.sh('echo old >out/f');

  // rclone keeps so small a file in memory until it is closed.
  const said = await box.err('arctee out/f -- head -c 20000 /dev/zero', 125);

  expect([said, box.ls(), box.read('behind/f')]).toEqual([
    expect.stringMatching(/cannot flush the new file in 'out' to disk: .*nothing was written/),
    ['f'],
    'old\n',
  ]);
});

test('an export works on a mount that refuses writes at a given position', async ({ box }) => {
  await mountOnOut(box, 'rclone without seeking');
  box.write('data', DATA);

  expect(await box.err("arctee 'out/<utcnow>' -- cat data")).toBe('');

  await box.sh('cmp data behind/*');
});

test('an export to rclone needs no room in TMPDIR', async ({ box }) => {
  await mountOnOut(box, 'rclone');
  box.write('data', DATA);

  expect(await box.err('TMPDIR=/no/such/folder arctee out/f.gz -- cat data')).toBe('');

  await box.sh('gzip -dc behind/f.gz | cmp - data');
});

test('the files of a killed --via-file run on rclone are deleted from TMPDIR by the next run', async ({ box }) => {
  await mountOnOut(box, 'rclone');
  box.env.TMPDIR = box.path('tmp');
  await box.sh(`mkdir tmp; arctee out/f --via-file -- sh -c 'echo a >$0; kill -9 $PPID' '<output>' || true`);
  expect(box.ls('tmp')).toHaveLength(1);

  await box.sh("arctee out/f --via-file -- touch '<output>'");

  expect([box.ls('tmp'), box.ls()]).toEqual([[], ['f']]);
});
