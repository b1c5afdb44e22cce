import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { readExport } from '../../dist/lib/index.js';
import { FORMATS } from '../../src/formats/table.js';
import { noise, SEED, test } from '../support/box.js';
import { COMPRESSORS, programOf, PROGRAMS } from '../support/formats.js';

describe.concurrent.for(FORMATS)('$name', ({ extensions: [extension], levels, threaded }) => {
  const { decode } = PROGRAMS[extension];

  test('its own program decodes empty, one-byte, binary and multi-block input', async ({ box }) => {
    box.needs(programOf(extension));
    box.write('binary', noise(70_000));
    await box.sh(`: >empty; printf '\\0' >byte; (seq 400000; cat binary) >blocks
      for input in empty byte binary blocks; do
        arctee out/f.${extension} ${levels ? '--level 1' : ''} -- cat $input; ${decode} out/f.${extension} | cmp - $input
        arctee cat out/f.${extension} | cmp - $input; if cmp -s out/f.${extension} $input; then exit 1; fi
      done`);
  });

  test('--level and --threads are checked, and reach the engine', async ({ box }) => {
    box.needs(programOf(extension));
    const run = (options, code = 0) =>
      box.sh(
        `arctee out/f.${extension} ${options} -- cat in && ${decode} out/f.${extension} | cmp - in && cksum out/f.${extension}`,
        code,
      );
    await box.sh('seq 30000 | sort >in');
    await run(`--level ${levels ? levels.max + 1 : 1}`, 2);
    await run('--threads 0', 2);
    await run('--threads 3', threaded ? 0 : 2);
    if (levels)
      expect((await run(`--level ${levels.min}`)).stdout).not.toBe(
        (await run(`--level ${Math.min(levels.max, 19)} --threads 1`)).stdout,
      );
  });
});

test.concurrent.for(FORMATS.filter(({ kind }) => kind === 'compressor'))(
  '$name compresses a tar, with each extension and with -c',
  async ({ name, extensions: [extension], tarExtensions = [] }, { box }) => {
    const { decode } = PROGRAMS[extension];
    box.needs(programOf(extension));
    for (const ending of [`TAR.${extension.toUpperCase()}`, ...tarExtensions]) {
      expect(
        await box.out(`arctee out/f.json.${ending} -- echo a; ${decode} <out/f.json.${ending} | tar -xvO 2>&1`),
      ).toBe('f.json\na\n');
    }
    expect(await box.out(`mkdir d; arctee out/d -c tar.${name} -- tar c d; ${decode} <out/d | tar t`)).toBe('d/\n');
  },
);

test.concurrent.for(COMPRESSORS.filter((extension) => extension !== 'br'))(
  'output that is already %s is stored unchanged, unless -c is given',
  async (extension, { box }) => {
    const { encode, decode } = PROGRAMS[extension];
    box.needs(programOf(extension));
    await box.sh(`seq 999 | ${encode} >in; arctee out/f.${extension} -- sh -c 'head -c 1 in; sleep 0.1; tail -c +2 in'; cmp in out/f.${extension}
    arctee out/f.tar.${extension} -- cat in; cmp in out/f.tar.${extension}
    arctee out/f.tar.${extension} -c ${extension} -- cat in; ${decode} <out/f.tar.${extension} | cmp - in`);
  },
);

test('output that is already a zip, a 7z or a tar (even an empty tar) is stored unchanged', async ({ box }) => {
  box.needs('zip', '7z');
  await box.sh(`touch a; zip -q in.zip a; 7z a in.7z a; tar cf in.tar a; tar cf in.empty.tar -T /dev/null
    for name in in.*; do arctee out/$name -- cat $name; cmp $name out/$name; done`);
});

test('text is not mistaken for a signature, and zeros are not mistaken for a tar', async ({ box }) => {
  box.needs('lzip', 'bzip2');
  expect(
    await box.out(
      "arctee out/f.bz2 -- echo 'BZh91AY&SY'; arctee out/f.lz -- echo LZIP; bzip2 -dc out/f.bz2; lzip -dc out/f.lz",
    ),
  ).toBe('BZh91AY&SY\nLZIP\n');
  expect(await box.out('arctee out/f.tar -- head -c 20480 /dev/zero; tar tf out/f.tar')).toBe('f\n');
});

test('-c none and --ccmd ignore the extension, and the value of a placeholder is not an extension', async ({ box }) => {
  box.needs('root', 'unshare');
  await box.sh(`arctee out/a.zst -c none -- echo a; arctee out/b.tar.gz --ccmd "tr 'b' \\"c\\"" -- echo b
    unshare --uts sh -c "hostname example.com.br; arctee 'out/c.<hostname>' -- echo d"`);
  expect(await box.out('cat out/*')).toBe('a\nc\nd\n');
});

test.concurrent.for([
  ['zip', 'unzip -Z1'],
  ['tar', 'tar tf'],
  ['7z', 'bsdtar tf'],
])('the member of a %s is named after the file, as expanded after the try', async ([extension, list], { box }) => {
  box.needs(list.split(' ')[0], programOf(extension));
  await box.sh(`LC_ALL=C arctee 'out/-é *${'x'.repeat(120)}<utcnow>.json.${extension}' -- sleep 1.1`);
  expect(`${(await box.out(`${list} out/*`)).trimEnd()}.${extension}`).toBe(box.ls().join());
});

test('gzip and xz write one member or stream, with a checksum', async ({ box }) => {
  box.needs('xz');
  await box.sh(
    'seq 999999 >in; arctee out/f.gz --threads 4 -- cat in; XZ_OPT=--check=none arctee out/f.xz --level 0 -- cat in',
  );
  // gzip reads the size from the last member alone.
  expect(await box.out('gzip -l out/f.gz')).toMatch(/ 6888888 /);
  expect(await box.out('xz --robot -l out/f.xz')).toMatch(/^file\t1\t.*CRC64/m);
});

test.for(['lbzip2', 'pbzip2', 'bzip2'])('bzip2 is written by %s if no other is installed', async (program, { box }) => {
  box.needs(program, 'bzip2');
  for (const count of [0, 300000]) {
    expect(
      await box.err(
        `${box.pathWith(program, 'seq')} arctee out/f.bz2 -v -- seq ${count}; bzip2 -dc out/f.bz2 | cmp - <(seq ${count})`,
      ),
    ).toContain(`engine ${program}`);
  }
});

test('a missing program is named, with its package, before the command runs', async ({ box }) => {
  const path = box.pathWith('touch', 'true');
  expect(await box.err(`${path} arctee out/f.tar.xz -- touch ran`, 125)).toContain('apt install xz-utils');
  expect(await box.out(`${path} arctee formats`)).toMatch(
    /^lzip +\.lz \.tlz +0-9 \(6\) +no +missing: install the lzip program/m,
  );
  await box.sh(`for extension in gz br zip tar tgz; do ${path} arctee out/f.$extension -- true; done`);
  expect(box.has('ran')).toBe(false);
});

describe.concurrent('a compressor that fails gives exit 125, stops the command and is not retried', () => {
  const IDLE = "sh -c 'echo $$ >>pid; seq 99999; exec sleep 600'";
  test.for([
    ['f.xz', '', 'sleep 0.3; kill -9 $$'],
    ['f.xz', '', 'sleep 0.3; echo no memory >&2; exit 1'],
    ['f', '--ccmd xz', 'sleep 600 & sleep 0.3; exit 1'],
    ['f', '--ccmd xz', 'head -c 10'],
  ])('%s %s: %s', async ([name, option, script], { box }) => {
    // The fake xz passes the test run, which uses level 1, and fails at the real work.
    box.write('../tools/xz', `#!/bin/sh\n[ "$2" = -1 ] && exec cat\n${script}`, 0o755);
    await box.sh(`arctee out/${name} -r 3 ${option} -- ${IDLE}`, 125);
    expect([box.ls(), box.read('pid').split('\n').length, box.alive('pid')]).toEqual([[], 2, false]);
  });

  test('also if it leaves a few bytes unread, or if it writes an archive', async ({ box }) => {
    box.write('../tools/7z', '#!/bin/sh\n[ $1 = i ] && exec echo 7z\nexit 2', 0o755);
    await box.sh('arctee out/f --ccmd true -- echo a', 125);
    await box.sh('arctee out/f.7z -- echo a', 125);
    expect(box.ls()).toEqual([]);
  });

  test('but a command that fails keeps its own exit code', ({ box }) =>
    box.sh("arctee out/f --ccmd 'gzip -d' -- sh -c 'exit 7'", 7));
});

test('any bytes are read back exactly as they were written', async ({ box }) => {
  box.needs('zstd', 'unzip');
  const sizes = fc.oneof(
    fc.nat(300),
    fc
      .tuple(fc.constantFrom(1 << 17, 1 << 20, 2 << 20), fc.integer({ min: -1, max: 1 }))
      .map(([edge, by]) => edge + by),
  );
  await fc.assert(
    fc.asyncProperty(sizes, fc.nat(), fc.constantFrom('gz', 'zst', 'zip', 'tar'), async (size, seed, extension) => {
      const input = Buffer.alloc(size, noise(1 + (seed % 50_000), seed));
      box.write('in', input);
      await box.sh(`arctee out/f.${extension} -- cat in; ${PROGRAMS[extension].decode} out/f.${extension} | cmp - in`);
      expect((await buffer(readExport(box.path(`out/f.${extension}`)))).equals(input)).toBe(true);
    }),
    { ...SEED, numRuns: 40 },
  );
});
