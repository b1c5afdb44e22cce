import fs from 'node:fs';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { extractArchive } from '../../dist/lib/index.js';
import { pythonTar, storedRar5 } from '../support/archives.js';
import { noise, SEED, test } from '../support/box.js';

const MEMBERS = { a: noise(9000, 1), b: noise(9000, 2), c: noise(9000, 3) };

async function makeArchives(box) {
  box.needs('zip', '7z', 'bsdtar', 'xz');
  fs.mkdirSync(box.path('d'));
  for (const [name, bytes] of Object.entries(MEMBERS)) box.write(`d/${name}`, bytes);
  box.write('s.rar', storedRar5(Object.entries(MEMBERS).map(([name, data]) => ({ name: `d/${name}`, data }))));
  await box.sh(
    'tar cf s.tar d/*; gzip -k s.tar; xz -k s.tar; zip -q0 s.zip d/*; 7z a -mx0 s.7z d/*; bsdtar --format=newc -cf s.cpio d/*',
  );
}

/** Flips a bit in the middle of member b, or truncates the archive there. */
function harm(box, archive, kind) {
  const bytes = fs.readFileSync(box.path(archive));
  const at = Math.floor(bytes.length / 2);
  bytes[at] ^= 1;
  box.write(archive, kind === 'cut' ? bytes.subarray(0, at) : bytes);
}

describe.concurrent('--salvage keeps the intact members, reports the others, and exits with 1', () => {
  test.for([
    ['s.tar', 'cut', ['a']],
    ['s.tar.gz', 'cut', ['a']],
    ['s.tar.xz', 'cut', ['a']],
    ['s.zip', 'cut', ['a']],
    ['s.rar', 'cut', ['a']],
    ['s.zip', 'flip', ['a', 'c']],
    ['s.rar', 'flip', ['a', 'c']],
    ['s.7z', 'flip', ['a', 'c']],
  ])('%s, after a %s', async ([archive, kind, whole], { box }) => {
    await makeArchives(box);
    harm(box, archive, kind);
    await box.sh(`arctee extract ${archive} --to out`, 1);

    const said = await box.err(`arctee extract ${archive} --to out --salvage`, 1);

    expect(box.ls('out/d')).toEqual(whole);
    expect(said).toMatch(/lost 'd\/b'|unexpected end/);
  });

  test.for([
    ['without its end blocks', 'truncate -s $((3 * 9728)) s.tar', ['a', 'b', 'c']],
    ['with a zeroed header', 'dd if=/dev/zero of=s.tar bs=512 seek=19 count=1 conv=notrunc', ['a', 'c']],
  ])('a tar %s', async ([, damage, whole], { box }) => {
    await makeArchives(box);
    await box.sh(`${damage}; arctee extract s.tar --to out --salvage`, 1);
    expect(box.ls('out/d')).toEqual(whole);
  });
});

test('every kept file is correct after any truncation, or a flipped bit in an archive with CRCs', async ({ box }) => {
  await makeArchives(box);
  const harms = fc.constantFrom(
    ...['s.tar', 's.tar.gz', 's.zip', 's.rar', 's.cpio'].map((archive) => [archive, 'cut']),
    ...['s.zip', 's.rar', 's.7z'].map((archive) => [archive, 'flip']),
  );
  let kept = 0;
  const property = fc.asyncProperty(harms, fc.noBias(fc.nat(999)), async ([archive, kind], place) => {
    const folder = fs.mkdtempSync(box.path('out/'));
    const bytes = fs.readFileSync(box.path(archive));
    const at = Math.floor((bytes.length * place) / 1000);
    bytes[at] ^= 1;
    box.write(`${folder}/${archive}`, kind === 'cut' ? bytes.subarray(0, at) : bytes);

    await extractArchive(`${folder}/${archive}`, { to: folder, salvage: true }).catch(() => undefined);

    for (const name of Object.keys(MEMBERS).filter((one) => fs.existsSync(`${folder}/d/${one}`))) {
      expect(fs.readFileSync(`${folder}/d/${name}`).equals(MEMBERS[name])).toBe(true);
      kept++;
    }
  });

  await fc.assert(property, { ...SEED, numRuns: Number(process.env.RUNS ?? 80) });

  expect(kept).toBeGreaterThan(40);
});

test('--salvage warns that members may be damaged if only the checksum of the entire stream fails', async ({ box }) => {
  await box.sh(`seq 999 >a; seq 999999 >b; tar czf s.tar.gz a b
    printf XXXX | dd of=s.tar.gz bs=1 seek=$(($(wc -c <s.tar.gz) - 8)) conv=notrunc`);
  expect(await box.err('arctee extract s.tar.gz --to out --salvage', 1)).toContain('have no checksum');
});

test('--salvage accepts an intact archive, still fails on an unsafe member, and refuses --remove', async ({ box }) => {
  box.needs('python3');
  await box.sh(
    `${pythonTar('good.tar', [['f', '0', 'x']])}; ${pythonTar('bad.tar', [
      ['g', '0', 'x'],
      ['../h', '0', 'x'],
    ])}`,
  );

  await box.sh('arctee extract good.tar --to out --salvage');
  await box.sh('arctee extract bad.tar --to out --salvage', 1);
  await box.sh('arctee extract good.tar --to out --salvage --remove', 2);

  expect([box.ls(), box.has('h'), box.has('good.tar')]).toEqual([['f'], false, true]);
});
