// Archives as real programs write them. All commands must read each archive in the same way.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { pythonTar, storedRar, storedRar5, withFolderAttributes } from '../support/archives.js';
import { test } from '../support/box.js';
import { unicodePath, zipOf } from '../support/zip.js';

const A = { name: 'a', data: 'first' };
const B = { name: 'b', data: 'second' };
const latin1 = (hex) => Buffer.from(hex, 'hex').toString('latin1');
/** 表.txt, whose second byte has the value of a backslash. */
const SHIFT_JIS = `${latin1('955c')}.txt`;

/** Checks that list, verify, repack, extract and cat accept the archive, and find exactly these names and contents. */
async function expectFiles(box, archive, files, path = '') {
  const listed = JSON.parse(await box.out(`${path} arctee list ${archive} --json`));
  const names = listed.filter(({ type }) => type === 'file').map(({ name }) => name);
  expect(names.sort()).toEqual(Object.keys(files).sort());
  await box.sh(`${path} arctee verify ${archive}; ${path} arctee repack ${archive} --to tar.gz`);
  const root = (await box.out(`${path} arctee extract ${archive} --subdir --to out`)).trim();
  for (const [name, data] of Object.entries(files)) {
    const printed = await box.out(`${path} arctee cat ${archive} --member '${name}'`);
    expect([box.read(`${root}/${name}`), printed]).toEqual([data, data]);
  }
  return root;
}

describe.concurrent('a zip is read with', () => {
  const zip = zipOf([A, B]);
  test.for([
    ['a program before it', Buffer.concat([Buffer.from('#!/bin/sh\nexit\n'), zip]), 1],
    ['a line end after it', Buffer.concat([zip, Buffer.from('\n')]), 1],
    ['zeros after it', Buffer.concat([zip, Buffer.alloc(70_000)]), 0],
    ['a comment that is shorter than it says', zipOf([A, B], { comment: 'hi', commentLength: 99 }), 0],
    ['an end record in its comment', zipOf([A, B], { comment: `PK\x05\x06${'x'.repeat(30)}` }), 0],
    ['another name in a local header', zipOf([{ ...A, localName: 'x' }, B]), 1],
  ])('%s', async ([, bytes, removeCode], { box }) => {
    box.write('a.zip', bytes);
    await expectFiles(box, 'a.zip', { a: 'first', b: 'second' });

    await box.sh('arctee repack a.zip --to tar --remove', removeCode);
    box.write('a.zip', bytes);
    await box.sh('arctee extract a.zip --remove --to x', removeCode);
    expect(box.has('a.zip')).toBe(removeCode === 1);
  });

  test('zip64 records and other data before it', async ({ box }) => {
    box.needs('zip');
    await box.sh('printf first >a; printf second >b; zip -q -fz plain.zip a b; (seq 999; cat plain.zip) >a.zip');
    await expectFiles(box, 'a.zip', { a: 'first', b: 'second' });
  });

  test('an extra field that runs past its end, through 7z', async ({ box }) => {
    box.needs('7z');
    box.write('a.zip', zipOf([{ ...A, extra: '\x99\x99\x40\0xx' }, B]));
    await expectFiles(box, 'a.zip', { a: 'first', b: 'second' });
  });

  test('a folder that only its DOS attribute marks, and a Unicode path', async ({ box }) => {
    box.write(
      'a.zip',
      zipOf([
        { name: 'd', attributes: 0x10 },
        { name: 'd/?', data: 'x', extra: unicodePath('d/?', 'd/é') },
      ]),
    );
    await expectFiles(box, 'a.zip', { 'd/é': 'x' });
  });
});

describe.concurrent('a zip member with an uncommon compression method', () => {
  test.for([
    ['7z', 'Deflate64'],
    ...['BZip2', 'LZMA', 'XZ', 'PPMd'].flatMap((method) => [
      ['7z', method],
      ['bsdtar', method],
    ]),
  ])('is read by %s: %s', async ([program, method], { box }) => {
    box.needs('7z', program);
    await box.sh(`seq 30000 >a; touch empty; 7z a -mm=${method} a.zip a empty`);

    await expectFiles(box, 'a.zip', { a: box.read('a'), empty: '' }, box.pathWith(program, 'sh'));

    const said = await box.err(`${box.pathWith()} arctee verify a.zip`, 1);
    expect([/damaged/.test(said), /apt install p7zip-full/.test(said)]).toEqual([false, true]);
    await box.sh('printf XXXX | dd of=a.zip bs=1 seek=300 conv=notrunc');
    expect(await box.err(`${box.pathWith(program, 'sh')} arctee verify a.zip`, 1)).toContain('damaged');
  });

  test('zstd is read by bsdtar', async ({ box }) => {
    box.needs('bsdtar', 'zstd');
    await box.sh('printf first | zstd >first.zst');
    box.write('a.zip', zipOf([{ ...A, method: 93, stored: fs.readFileSync(box.path('first.zst')) }, B]));
    await expectFiles(box, 'a.zip', { a: 'first', b: 'second' });
  });
});

describe.concurrent('names in a code page', () => {
  test.for([
    ['shift_jis', `d\\${SHIFT_JIS}`, 'd/表.txt'],
    ['cp932', `d/${SHIFT_JIS}`, 'd/表.txt'],
    ['cp866', latin1('a0a1'), 'аб'],
    ['cp850', latin1('9d'), 'Ø'],
  ])('are decoded with --encoding %s', async ([encoding, name, decoded], { box }) => {
    box.write(
      'a.zip',
      zipOf([
        { name, data: 'x' },
        { name: latin1('c3a9'), flags: 0x800 },
      ]),
    );

    const listed = JSON.parse(await box.out(`arctee list a.zip --json --encoding ${encoding}`));
    await box.sh(`arctee extract a.zip --encoding ${encoding}`);

    expect([listed.map((member) => member.name), box.read(`a/${decoded}`)]).toEqual([[decoded, 'é'], 'x']);
  });

  test('are not split at a backslash byte inside a character, even without --encoding', async ({ box }) => {
    box.write('a.zip', zipOf([{ name: `d\\${SHIFT_JIS}` }, { name: 'caf\x82\\f' }]));
    await box.sh('arctee extract a.zip');
    expect([box.ls('a/d'), box.ls('a/café')]).toEqual([['ò\\.txt'], ['f']]);
  });

  test('are decoded in a tar too, and an unknown encoding is a usage error', async ({ box }) => {
    await box.sh("touch $'caf\\xe9'; tar cf a.tar caf*; arctee extract a.tar --encoding latin1 --to out");
    expect(box.ls()).toEqual(['café']);
    await box.sh('arctee list a.tar --encoding klingon', 2);
  });
});

describe.concurrent.for(['bsdtar', '7z'])('a RAR, through %s', (program) => {
  const inner = zipOf([A]).toString('latin1');
  const members = [
    { name: 'd' },
    { name: 'd/empty', data: '' },
    { name: 'd/f', data: 'content' },
    { name: 'last.zip', data: inner },
  ];

  test('gives its own members, not those of a zip stored in it', async ({ box }) => {
    box.write('a.rar', storedRar5(members));
    const path = box.pathWith(program, 'sh');

    await box.sh(`for round in 1 2 3 4 5; do ${path} arctee verify a.rar; done; ${path} arctee extract a.rar --remove`);

    expect([box.ls('a'), box.ls('a/d'), fs.readFileSync(box.path('a/last.zip'), 'latin1')]).toEqual([
      ['d', 'last.zip'],
      ['empty', 'f'],
      inner,
    ]);
  });

  test('keeps a symlink', async ({ box }) => {
    box.write('a.rar', storedRar5([{ name: 'l', link: 'a' }, A]));
    const root = await expectFiles(box, 'a.rar', { a: 'first' }, box.pathWith(program, 'sh'));
    expect(fs.readlinkSync(box.path(`${root}/l`))).toBe('a');
  });

  test.for([
    ['a wrong CRC', Buffer.from(storedRar5([A, B]).toString('latin1').replace('first', 'f1rst'), 'latin1'), /damaged/],
    [
      'a wrong CRC, in RAR 4',
      Buffer.from(storedRar('a', 'first').toString('latin1').replace('first', 'f1rst'), 'latin1'),
      /damaged/,
    ],
    ['truncation between two members', storedRar5([A, B]).subarray(0, storedRar5([A]).length - 8), /damaged/],
    ['an encrypted member', storedRar5([{ ...A, encrypted: true }]), /^(?!.*damaged).*encrypted/],
  ])('fails with %s', async ([, bytes, cause], { box }) => {
    box.write('a.rar', bytes);
    expect(await box.err(`${box.pathWith(program, 'sh')} arctee extract a.rar --to out --remove`, 1)).toMatch(cause);
    expect([box.ls(), box.has('a.rar')]).toEqual([[], true]);
  });
});

describe.concurrent('a 7z', () => {
  test('lists a folder as a folder even if it is read-only, hidden or system', async ({ box }) => {
    box.needs('7z');
    await box.sh('mkdir -p top/empty; echo a >top/a; 7z a -mhc=off a.7z top');
    const archive = fs.readFileSync(box.path('a.7z'));

    for (const attributes of [0x11, 0x12, 0x14, 0x17]) {
      box.write('b.7z', withFolderAttributes(archive, attributes));
      const members = JSON.parse(await box.out(`${box.pathWith('7z')} arctee list b.7z --json`));
      expect(members.map(({ type }) => type)).toEqual(['folder', 'folder', 'file']);
    }
  });

  test('that bsdtar cannot decode is read by 7z, and is not called damaged if 7z is missing', async ({ box }) => {
    box.needs('7z', 'bsdtar');
    await box.sh('seq 999 >f; 7z a -m0=Deflate64 a.7z f');

    await expectFiles(box, 'a.7z', { f: box.read('f') }, 'ARCTEE_ENGINE=bsdtar');

    expect(await box.err(`${box.pathWith('bsdtar')} arctee verify a.7z`, 1)).toMatch(
      /^(?!.*damaged)[^]*apt install p7zip-full/,
    );
  });

  test('gives a nameless member the name of the archive', async ({ box }) => {
    box.needs('7z', 'bsdtar');
    await box.sh('echo a | 7z a -si dump.sql.7z');
    await expectFiles(box, 'dump.sql.7z', { 'dump.sql': 'a\n' });
  });

  test('keeps a line break in a name', async ({ box }) => {
    box.needs('7z', 'bsdtar');
    await box.sh("echo a >$'Icon\\r'; 7z a a.7z Icon*; arctee extract a.7z --to out");
    expect(box.ls()).toEqual(['Icon\r']);
  });
});

describe.concurrent('a tar', () => {
  test('keeps a file whose long name is truncated at a slash in its header', async ({ box }) => {
    const name = `${'d'.repeat(99)}/f`;
    await box.sh(`mkdir ${name.slice(0, 99)}; echo a >${name}; tar --format=gnu -cf a.tar ${name}`);
    await expectFiles(box, 'a.tar', { [name]: 'a\n' });
  });

  test('extracts a member of unknown type as a file, and is not removed', async ({ box }) => {
    box.needs('python3');
    expect(
      await box.err(`${pythonTar('a.tar', [['odd', 'Q', 'x']])}; arctee extract a.tar --to out --remove`, 1),
    ).toContain("unknown type 'Q'");
    expect([box.read('out/odd'), box.has('a.tar')]).toEqual(['x', true]);
  });
});

test('cat prints a zip-based document unchanged', async ({ box }) => {
  box.write('a.xlsx', zipOf([A, B]));
  await box.sh('arctee cat a.xlsx | cmp - a.xlsx');
});
