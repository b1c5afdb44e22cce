// Output that is already compressed or an archive is rejected only if it is truncated or fails a checksum. Any other
// problem causes a warning.
import fs from 'node:fs';
import { generateIdentity, identityToRecipient } from 'age-encryption';
import { describe, expect } from 'vitest';
import { runExport } from '../../../dist/lib/index.js';
import { test } from '../../support/box.js';
import { programOf, PROGRAMS } from '../../support/formats.js';

const RECIPIENT = await identityToRecipient(await generateIdentity());

/**
 * Exports these bytes with and without encryption, and checks that both runs have the same result. Returns that result:
 * `whole` (stored without a warning), `warned` or `rejected`.
 */
async function resultOf(box, name, ...pieces) {
  const output = Buffer.concat(pieces.map((piece) => Buffer.from(piece)));
  box.write('output', output);
  const results = [];
  for (const more of [{ path: box.path(`out/${name}`) }, { path: box.path(`out/${name}.age`), recipient: RECIPIENT }]) {
    const { exitCode, warnings } = await runExport({ command: ['cat', box.path('output')], ...more });
    results.push({ 0: warnings.length > 0 ? 'warned' : 'whole', 65: 'rejected' }[exitCode]);
  }
  expect(results[1]).toBe(results[0]);
  if (results[0] !== 'rejected') expect(fs.readFileSync(box.path(`out/${name}`)).equals(output)).toBe(true);
  return results[0];
}

async function made(box, line) {
  await box.sh(`{ ${line}; } >made`);
  return fs.readFileSync(box.path('made'));
}

function flipped(bytes, at) {
  const copy = Buffer.from(bytes);
  copy[at < 0 ? bytes.length + at : at] ^= 0x55;
  return copy;
}

describe.concurrent.for(['zst', 'gz', 'xz', 'lzma', 'bz2', 'lz4', 'lz', 'lzo'])('%s', (extension) => {
  const { encode } = PROGRAMS[extension];
  const name = `f.${extension}`;

  test('is stored with a warning if text follows it, however short', async ({ box }) => {
    box.needs(programOf(extension));
    const whole = await made(box, `seq 9999 | ${encode}`);

    for (const text of ['\n', 'ok\n', 'Backup finished\n', 'a long log\n'.repeat(9999)]) {
      expect(await resultOf(box, name, whole, text), text.slice(0, 20)).toBe('warned');
    }
  });

  test('is rejected if it is truncated, even if text follows', async ({ box }) => {
    box.needs(programOf(extension));
    const whole = await made(box, `seq 9999 | ${encode}`);
    const half = whole.subarray(0, whole.length >> 1);

    expect(await resultOf(box, name, half)).toBe('rejected');
    expect(await resultOf(box, name, whole.subarray(0, -1))).toBe('rejected');
    // lzma has no checksum, and a file contains only one stream.
    if (extension === 'lzma') return;
    expect(await resultOf(box, name, half, 'Backup finished\n')).toBe('rejected');
    expect(await resultOf(box, name, whole, half)).toBe('rejected');
  });
});

test.concurrent.for([
  ['zst', -2],
  ['gz', -6],
  ['xz', -28],
  ['bz2', -3],
  ['lz4', -2],
  ['lz', -18],
])(
  '%s is rejected for a wrong checksum, even if it contains two tars and text follows it',
  async ([extension, at], { box }) => {
    box.needs(programOf(extension));
    const whole = await made(box, `seq 999 >a; { tar c a; tar c a; } | ${PROGRAMS[extension].encode}`);

    expect(await resultOf(box, `f.${extension}`, whole)).toBe('warned');
    expect(await resultOf(box, `f.${extension}`, flipped(whole, at), 'Backup finished\n')).toBe('rejected');
  },
);

test('a tar may be followed by another tar or by text, but no tar may be truncated', async ({ box }) => {
  const tar = await made(box, 'seq 9999 >a; tar c a');
  const cutInGzip = await made(box, 'tar c a >t; head -c 5120 t | gzip');

  expect(await resultOf(box, 'f.tar', tar, tar)).toBe('warned');
  expect(await resultOf(box, 'f.tar', tar, 'done\n')).toBe('warned');
  expect(await resultOf(box, 'f.tar', tar, tar.subarray(0, 5000))).toBe('rejected');
  expect(await resultOf(box, 'f.tar', tar.subarray(0, 512))).toBe('rejected');
  expect(await resultOf(box, 'f.tar.gz', cutInGzip, 'done\n')).toBe('rejected');
});

test.for(['libzstd', 'zstd'])('a zstd patch is stored unless it is truncated, with %s', async (engine, { box }) => {
  box.needs('zstd');
  box.env.ARCTEE_ENGINE = engine;
  await box.sh('seq 99999 >old; seq 2 400000 >new; zstd -q --patch-from=old new -o patch');

  expect(await box.err('arctee out/f.zst -- cat patch')).toContain('warning: the output is stored');
  await box.sh('arctee out/g.zst -- head -c -9 patch', 65);

  await box.sh('zstd -dc --patch-from=old out/f.zst | cmp - new');
  expect(await box.err('arctee verify out/f.zst', 1)).toContain('--patch-from');
});

test.concurrent.for([
  ['zip', 'zip -q - a'],
  ['7z', '7z a t.7z a >/dev/null; cat t.7z'],
])('a %s is rejected if it is truncated or fails its CRC', async ([extension, line], { box }) => {
  box.needs(line.split(' ')[0]);
  const whole = await made(box, `seq 9999 >a; ${line}`);

  expect(await resultOf(box, `f.${extension}`, whole)).toBe('whole');
  expect(await resultOf(box, `f.${extension}`, whole.subarray(0, -30))).toBe('rejected');
  expect(await resultOf(box, `f.${extension}`, flipped(whole, 999))).toBe('rejected');
});

test('a zip whose two headers disagree is stored', async ({ box }) => {
  box.needs('zip');
  const whole = await made(box, 'seq 9999 >a; zip -q t.zip a; cat t.zip');
  expect(await resultOf(box, 'f.zip', flipped(whole, 8))).toBe('warned');
});

test('cat prints all the content before it fails on trailing data', async ({ box }) => {
  box.needs('zstd', 'xz');
  for (const program of ['gzip', 'zstd', 'xz']) {
    const said = await box.sh(`(seq 3 | ${program}; echo) >f; arctee cat f`, 1);
    expect(said).toMatchObject({ stdout: '1\n2\n3\n', stderr: expect.stringContaining('something else follows') });
  }
});

test("every verb accepts a tar with pixz's index", async ({ box }) => {
  box.needs('pixz', 'xz');
  const job = "arctee 'out/<utcnow>.tar.xz' --skip-unchanged -- tar c -Ipixz d";

  expect(await box.err(`mkdir d; seq 99999 >d/a; ${job}; ${job}; cp out/* f.tar.xz; arctee verify f.tar.xz`)).toBe('');
  expect([box.ls().length, await box.out('arctee list f.tar.xz | wc -l')]).toEqual([1, '2\n']);
  await box.sh('arctee repack f.tar.xz --to none --remove; arctee cat f.tar --member d/a | cmp - d/a');
  await box.sh('head -c -3 f.tar >cut.tar; arctee verify cut.tar', 1);
  await box.sh(
    'arctee extract f.tar --salvage --to x; arctee extract f.tar --remove --to y; diff -r d y/d; test ! -e f.tar',
  );
});
