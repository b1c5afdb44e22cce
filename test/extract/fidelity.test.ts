import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { pythonTar, pythonZip, storedLha, storedRar } from '../support/archives.js';
import { test } from '../support/box.js';

const SIMPLE =
  "mkdir -p d/{empty,sub,locked}; seq 99999 >d/sub/é.txt; : >'d/with space'; echo x | tee d/run d/locked/f; chmod 775 d/run; chmod 555 d/locked; ln -s sub/é.txt d/link; ln -s /no/where d/dangling";
const LONG =
  'long=d/$(printf %0120d 1)/$(printf %0150d 2); mkdir ${long%/*}; echo y >$long; ln -s $long d/far; ln d/run d/hard';
const ODD = "echo z >d/$'caf\\xe9' ; echo z >d/$'new\\nline'; echo z >'d/back\\slash'";
const SPARSE =
  'for at in $(seq 30); do echo $at | dd of=d/sparse bs=64k seek=$at status=none; done; truncate -s 9M d/sparse d/hole';
const AGE = 'find d -exec touch -hd 2020-01-02T03:04:06Z {} +';

/** Returns a text with the names, types, modes, times, links and contents of all entries in the folder. */
const describeTree = (box, folder, times = "-printf '%Ts '") =>
  box.out(
    `cd ${folder}; (find . -mindepth 1 ${times} -printf '%p %y %m %n %l\\n' | sort; find . -type f -exec cksum {} + | sort) | cat -v`,
  );

describe.concurrent('extract makes the same tree as tar -x', () => {
  test.for([
    ['tar --format=gnu -Scf a d', [LONG, ODD, SPARSE]],
    ['tar --format=oldgnu --label=x -g snapshot -cf a d', [LONG]],
    ['tar --format=v7 -cf a d', []],
    ['tar --format=ustar -czf a ./d', ['mkdir -p d/$(printf %090d 1); touch d/0*/. $(echo d/0*)/$(printf %090d 2)']],
    ['tar --format=pax --sparse-version=0.0 -Scf a d', [SPARSE]],
    ['tar --format=pax --sparse-version=0.1 -Scf a d', [SPARSE]],
    ['tar --format=pax --xattrs -S --zstd -cf a d', [LONG, ODD, SPARSE]],
    ['bsdtar -cJf a d', [LONG, ODD, SPARSE]],
    ['tar cf a d d/run; echo again >d/run; tar rf a d/run', []],
    ['python3 -m tarfile -c a d', [LONG, ODD]],
    [
      'git init -q; git add d; git -c user.name=t -c user.email=t@example.org commit -qm t; git archive -o a HEAD',
      [LONG],
    ],
  ])('%s', async ([write, extras], { box }) => {
    box.needs(write.split(' ')[0], 'zstd', 'xz');
    await box.sh(
      `${[SIMPLE, ...extras, AGE, write].join('\n')}; mkdir theirs; tar xf a --delay-directory-restore -C theirs; arctee extract a --to out; arctee verify a`,
    );
    expect(await describeTree(box, 'out')).toBe(await describeTree(box, 'theirs'));
    if (extras.includes(SPARSE)) expect(fs.statSync(box.path('out/d/sparse')).blocks).toBeLessThan(1000);
  });
});

describe.concurrent('extract makes the same tree as unzip', () => {
  test.for([
    'zip -qry a.zip d',
    'zip -qry -fz -0 a.zip d',
    'zip -qr - d -x d/dangling | cat >a.zip',
    '7z a -snl a.zip d',
    'bsdtar --format=zip -cf a.zip d',
    'python3 -m zipfile -c a.zip d',
  ])('%s', async (write, { box }) => {
    box.needs(write.split(' ')[0], 'unzip');
    await box.sh(
      `${SIMPLE}; ${AGE}; ${write}; unzip -q a.zip -d theirs; mv a.zip a.docx; arctee extract a.docx --to out`,
    );
    // unzip leaves the times of symlinks alone.
    const times = "\\( -type l -o -printf '%Ts ' \\)";
    expect(await describeTree(box, 'out', times)).toBe(await describeTree(box, 'theirs', times));
  });
});

test("a zip may have Windows' backslashes and code page, unflagged UTF-8, and macOS's extra files", async ({ box }) => {
  box.needs('python3');
  await box.sh(
    pythonZip('a.zip', [
      ['d\\sub\\', 0, ''],
      ['d\\cafX', 0, 'a'],
      ['d\\naYYve', 0, 'b'],
      ['__MACOSX/d/._x', 0o100644, 'c'],
    ]),
  );
  const bytes = fs
    .readFileSync(box.path('a.zip'), 'latin1')
    .replaceAll('cafX', 'caf\x82')
    .replaceAll('naYY', 'na\xc3\xaf');
  box.write('a.zip', Buffer.from(bytes, 'latin1'));
  await box.sh('arctee extract a.zip');
  expect([box.ls('a'), box.ls('a/d'), box.mode('a/d/café')]).toEqual([
    ['__MACOSX', 'd'],
    ['café', 'naïve', 'sub'],
    '644',
  ]);
});

describe.concurrent('through bsdtar or 7z', () => {
  const FILE = 'echo content >f';
  const RPM = `printf 'Name: a\\nVersion: 1\\nRelease: 1\\nSummary: a\\nLicense: MIT\\nBuildArch: noarch\\n%%description\\n%%install\\necho content >%%{buildroot}/f\\n%%files\\n/f\\n' >a.spec
    rpmbuild --quiet -bb -D "_topdir $PWD/rpm" -D "_dbpath $PWD/db" a.spec; mv rpm/RPMS/*/*.rpm a`;
  const cases = [
    ['7z', `${FILE}; 7z a a.7z f; mv a.7z a`, '7z'],
    ['cpio', `${FILE}; echo f | cpio -o -H newc >a`, 'cpio'],
    ['old cpio', `${FILE}; echo f | cpio -o -H odc >a`, 'cpio'],
    ['cab', `${FILE}; gcab -cz a f`, 'gcab'],
    ['iso', `${FILE}; bsdtar --format=iso9660 -cf a f`, 'bsdtar'],
    ['rar', storedRar('f', 'content\n'), 'bsdtar'],
    ['lha', storedLha('f', 'content\n'), 'bsdtar'],
  ];
  const both = ['bsdtar', '7z'].flatMap((engine) => cases.map((row) => [engine, ...row]));
  test.for([
    ...both,
    ['bsdtar', 'xar', `${FILE}; bsdtar --format=xar -cf a f`, 'bsdtar'],
    ['bsdtar', 'rpm', RPM, 'rpmbuild'],
    ['bsdtar', 'cpio.gz', `${FILE}; echo f | cpio -o -H newc | gzip >a`, 'cpio'],
  ])('%s reads %s', async ([engine, , write, writer], { box }) => {
    box.needs(engine, writer);
    if (typeof write === 'string') await box.sh(write);
    else box.write('a', write);
    await box.sh(`${box.pathWith(engine, 'sh')} arctee extract a --to out`);
    expect([box.ls(), box.read('out/f')]).toEqual([['f'], 'content\n']);
    expect(await box.err(`${box.pathWith()} arctee list a`, 1)).toContain('apt install libarchive-tools');
  });

  test.for([
    ['bsdtar', '7z a -snl a.7z d'],
    ['7z', '7z a -snl a.7z d'],
    ['bsdtar', 'bsdtar --format=iso9660 --options=rockridge=strict -cf a.iso d'],
    ['bsdtar', `${LONG}; ${ODD}; ${AGE}; find d -print0 | cpio -0 -o -H newc >a.cpio`],
  ])('%s keeps the complete tree of: %s', async ([engine, write], { box }) => {
    box.needs('bsdtar', '7z', 'cpio');
    await box.sh(
      `mkdir in; cd in; ${SIMPLE}; ${AGE}; ${write}; mv a.* ..; cd ..; ARCTEE_ENGINE=${engine} arctee extract a.* --to out`,
    );
    expect(await describeTree(box, 'out')).toBe(await describeTree(box, 'in'));
    expect(await box.out('arctee cat a.* --member d/run')).toBe('x\n');
  });

  test.for(['ar rc a', 'bsdtar --format=arbsd -cf a'])('ar needs no program: %s', async (write, { box }) => {
    box.needs(write.split(' ')[0]);
    await box.sh(
      `echo odd1 >f; echo even1 >'a name that is long'; ${write} f a\\ *; ${box.pathWith()} arctee extract a --to out`,
    );
    expect([box.ls('out/a'), await box.out('cat out/a/*')]).toEqual([['a name that is long', 'f'], 'even1\nodd1\n']);
    await box.sh('head -c -3 a >cut; arctee verify cut', 1);
  });

  test('a deb is extracted as an ar archive', async ({ box }) => {
    box.needs('dpkg-deb', 'bsdtar');
    await box.sh(
      "mkdir -p p/DEBIAN; printf 'Package: a\\nVersion: 1\\nArchitecture: all\\n' >p/DEBIAN/control; dpkg-deb -Zgzip -b p a.deb; arctee extract a.deb",
    );
    expect(box.ls('a')).toEqual(['control.tar.gz', 'data.tar.gz', 'debian-binary']);
  });
});

test('list prints a table, or JSON', async ({ box }) => {
  box.needs('python3');
  await box.sh(
    `${pythonTar('a.tar', [
      ['d', '5', ''],
      ['d/\x1b[2J', '0', 'abc'],
      ['d/l', '2', 'x'],
    ])}; seq 9 | gzip >b.txt.gz`,
  );
  expect(await box.out('arctee list a.tar')).toMatch(
    /^drwxr-xr-x .* d\/\n-rwxr-xr-x +3 B +1970-01-01 00:00:00Z +d\/\\x1b\[2J\nl.* d\/l -> x\n$/,
  );
  expect(JSON.parse(await box.out('arctee list a.tar --json'))[2]).toEqual({
    name: 'd/l',
    type: 'symlink',
    size: 0,
    mode: 0o6755,
    mtime: '1970-01-01T00:00:00.000Z',
    target: 'x',
  });
  expect(JSON.parse(await box.out('arctee list b.txt.gz --json'))).toMatchObject([{ name: 'b.txt', size: 18 }]);
});

test('cat --member prints the last version, follows hard links, and explains why it cannot print a name', async ({
  box,
}) => {
  box.needs('python3');
  await box.sh(
    pythonTar('a.tar', [
      ['./d/f', '0', 'old'],
      ['h', '1', './d/f'],
      ['d/f', '0', 'new'],
      ['s', '2', 'h'],
    ]),
  );
  expect(await box.out('arctee cat a.tar --member d/f; arctee cat a.tar --member ./h')).toBe('newold');
  expect(await box.err('arctee cat a.tar --member f', 1)).toContain("Did you mean 'd/f'?");
  expect(await box.err('arctee cat a.tar --member s', 1)).toContain("a symlink to 'h'");
  expect(
    await box.err(
      `${pythonZip('a.zip', [
        ['a', 0, 'a'],
        ['b', 0, 'b'],
      ])}; arctee cat a.zip`,
      1,
    ),
  ).toContain('--member');
});
