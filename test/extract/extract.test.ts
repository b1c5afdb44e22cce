import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { pythonTar, pythonZip } from '../support/archives.js';
import { test, until } from '../support/box.js';

test('extract makes a folder only for several entries, a name in use or --subdir, and never overwrites', async ({
  box,
}) => {
  await box.sh(
    'mkdir d; echo a >d/a; echo b >d/b; tar czf one.tgz d; tar cf two.tar -C d .; echo c | gzip >c.txt.gz; tar cf none.tar -T /dev/null; ln -s nowhere out/two',
  );
  const { stdout, stderr } = await box.sh(
    'arctee extract one.tgz one.tgz two.tar missing c.txt.gz d/a c.txt.gz none.tar --to out',
    1,
  );
  expect(stdout).toBe('out/d\nout/one\nout/two-1\nout/c.txt\nout/c.txt-1\nout/none\n');
  expect(stderr).toMatch(/'missing'[^]*'d\/a' is neither[^]*extracted 6 of 8 archives/);
  expect(await box.out('cat out/d/a out/one/d/a out/two-1/b out/c.txt out/c.txt-1/c.txt')).toBe('a\na\nb\nc\nc\n');
  expect(await box.out('arctee extract one.tgz --subdir --remove --to new/deep; ls new/deep/one')).toBe(
    'new/deep/one\nd\n',
  );
  expect([box.has('one.tgz'), box.ls().length]).toEqual([false, 7]);
});

describe.concurrent('a bad archive is refused with the reason, and nothing is changed', () => {
  const FINE = ['fine', '0', 'x'];
  const tar = (...rows) => pythonTar('a', [FINE, ...rows]);
  const flip = (at) => `printf '\\1' | dd of=a bs=1 seek=${at} conv=notrunc status=none`;
  test.for([
    [/'\.\.\/bad' has a path that leads out/, tar(['../bad', '0', 'x'])],
    [/'d\/\.\.\/\.\.\/bad\/' has a path that leads out/, tar(['d/../../bad', '5', ''])],
    [/'l\/bad' passes through the symlink 'l'/, tar(['l', '2', '../../../outside'], ['l/bad', '0', 'x'])],
    [/'l\/' passes through the symlink/, tar(['l', '2', '../../../outside'], ['l', '5', ''])],
    [/'d\/bad' passes through the symlink/, tar(['d', '5', ''], ['d', '2', '../../../outside'], ['d/bad', '0', 'x'])],
    [/'h' is a hard link to '\.\.\/outside\/f'/, tar(['h', '1', '../outside/f'])],
    [/'h' is a hard link to '\/etc\/hostname'/, tar(['h', '1', '/etc/hostname'])],
    [/'h' passes through the symlink/, tar(['l', '2', '../../../outside'], ['h', '1', 'l/f'])],
    [/'fine\/x' lies under the file/, tar(['fine/x', '0', 'x'])],
    [/'\.' has no name/, tar(['.', '2', '../../../outside'])],
    [/'part' is part of a multi-volume/, tar(['part', 'M', 'x'])],
    [/data follows the block of zeros/, `${tar()}; cat a a >b; mv b a`],
    [/cut short/, `${tar(['second', '0', 'x'])}; truncate -s 1024 a`],
    [/cut short/, `${tar()}; gzip a; head -c -4 a.gz >a`],
    [/'\.\.\/bad' has a path that leads out/, pythonZip('a', [['..\\bad', 0, 'x']])],
    [
      /'l\/bad' passes through/,
      pythonZip('a', [
        ['l', 0o120777, '../../../outside'],
        ['l/bad', 0o100644, 'x'],
      ]),
    ],
    [/more than --max-size/, `head -c 9M /dev/zero >f; 7z a -mm=bzip2 a.zip f; mv a.zip a`],
    [/more than --max-size/, `head -c 9M /dev/zero >f; 7z a a.7z f; mv a.7z a`],
    [/'f': wrong CRC/, `${pythonZip('a', [['f', 0, 'content']], 'ZIP_STORED')}; ${flip(33)}`],
    [/'f' is encrypted/, 'echo x >f; zip -qP word a.zip f; mv a.zip a'],
    [/multi-part/, 'head -c 200k /dev/urandom >f; zip -qs 64k a.zip f; mv f a; ARCHIVE=a.zip'],
    [/encrypted/i, 'echo x >f; 7z a -pword a.7z f; mv a.7z a'],
    [/encrypted/i, 'echo x >f; 7z a -pword -mhe a.7z f; mv a.7z a; export ARCTEE_ENGINE=7z'],
    [/CRC/, `seq 999 >f; 7z a -mx0 a.7z f; mv a.7z a; ${flip(99)}`],
    [/CRC/, `seq 999 >f; 7z a -mx0 a.7z f; mv a.7z a; ${flip(99)}; export ARCTEE_ENGINE=7z`],
    [/more than --max-size/, 'head -c 9M /dev/zero | gzip >a'],
    [/more than --max-size/, 'truncate -s 1T f; tar Scf a f; rm f'],
  ])('%s', async ([message, write], { box }) => {
    box.needs('python3', 'zip', '7z', 'bsdtar');
    const said = await box.err(
      `mkdir outside; echo safe >outside/f; ${write}; arctee extract \${ARCHIVE:-a} --to out/new --remove --max-size 1M`,
      1,
    );
    expect(said).toMatch(message);
    expect([box.ls(), box.ls('outside'), box.read('outside/f'), box.has('a')]).toEqual([[], ['f'], 'safe\n', true]);
  });
});

test('a compressed tar that has only its end blocks has no members', async ({ box }) => {
  expect(await box.out('head -c 1024 /dev/zero | gzip >a.tgz; arctee list a.tgz --json')).toBe('[]\n');
});

test('a member replaces a symlink of its name, and is never written through it', async ({ box }) => {
  box.needs('python3');
  const rows = [
    ['d/l', '2', box.path('f')],
    ['d/h', '1', 'd/l'],
    ['d/l', '0', 'new'],
    ['d/e', '5', ''],
    ['d/e', '2', box.path('f')],
  ];
  await box.sh(`echo safe >f; ${pythonTar('a', rows)}; arctee extract a --to out`);
  expect([box.read('f'), box.mode('f'), box.read('out/d/l'), fs.readlinkSync(box.path('out/d/h'))]).toEqual([
    'safe\n',
    '644',
    'new',
    box.path('f'),
  ]);
});

test('a leading slash, setuid and devices are dropped, and the archive is then kept', async ({ box }) => {
  box.needs('python3');
  const said = await box.err(
    `${pythonTar('a', [
      ['/top/f', '0', 'x'],
      ['/top/device', '3', ''],
    ])}; arctee extract a --to out --remove`,
    1,
  );
  expect(said).toMatch(/warning: skipped '\/top\/device'[^]*leading '\/'[^]*kept 'a'/);
  expect([box.ls('out/top'), box.mode('out/top/f'), box.has('a')]).toEqual([['f'], '755', true]);
});

test('an unprivileged user can extract read-only folders, and a failure leaves none behind', async ({ box }) => {
  const nobody = box.asNobody();
  await box.sh(
    `chmod 777 out; mkdir -p d/e; seq 9999 >d/e/f; chmod 555 d d/e; tar cf a.tar d; head -c 9999 a.tar >cut.tar
    ${nobody} arctee extract a.tar a.tar cut.tar --to out`,
    1,
  );
  expect([box.ls(), ...['d', 'd/e', 'a/d'].map((folder) => box.mode(`out/${folder}`))]).toEqual([
    ['a', 'd'],
    '555',
    '555',
    '555',
  ]);
});

test('a full disk leaves the folder as it was', async ({ box }) => {
  await box.mount('mount -t tmpfs -o size=1m tmpfs');
  await box.sh('seq 999999 >f; tar czf a.tgz f');
  expect(await box.err('arctee extract a.tgz --to out', 1)).toContain('free space');
  expect(await box.err('arctee extract a.tgz --to out --max-size 1G', 1)).toContain('no space left');
  expect(box.ls()).toEqual([]);
});

test('Ctrl-C leaves the folder as it was', async ({ box }) => {
  box.write('../tools/xz', '#!/bin/sh\nhead -c 99999 a.tar; exec sleep 600', 0o755);
  const run = box.start(
    'seq 99999 >f; tar cf a.tar f; echo | /usr/bin/env -i xz >a.txz; exec arctee extract a.txz --to out',
  );
  await until(() => box.ls().length > 0);
  run.child.kill('SIGINT');
  expect([(await run.done).code, box.ls()]).toEqual([130, []]);
});
