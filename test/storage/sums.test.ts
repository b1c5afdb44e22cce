import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { bytesOf } from '../../src/common/bytes.js';
import { BadLine, formatSum, readSums } from '../../src/storage/sums.js';
import { SEED, test } from '../support/box.js';

const HEX = 'ab'.repeat(32);
const hexes = fc.uint8Array({ minLength: 32, maxLength: 32 }).map((bytes) => Buffer.from(bytes).toString('hex'));
const awkward = fc.constantFrom(...'ab *()=#\\\n\r\t\u2028\u0085é😀');
const names = fc.string({ unit: awkward, minLength: 1 });
const lists = fc.array(fc.record({ hex: hexes, name: names }));

/** Returns the text as a stream with chunks of that size. */
function chunked(text, size = Infinity) {
  const bytes = Buffer.from(text);
  const chunks = [];
  for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
  return bytesOf(...chunks);
}

test('any list reads back as it was written, in chunks of any size, with comments and blank lines', async () => {
  const between = fc.constantFrom('', '\n', ' \t\r\n', '# a comment\n', `#${HEX}  old\n`);
  const roundTrip = fc.asyncProperty(lists, between, fc.integer({ min: 1, max: 200 }), async (sums, extra, size) => {
    const text = sums.map((sum) => extra + formatSum(sum)).join('');
    expect(await readSums(chunked(text, size))).toEqual(sums);
  });
  await fc.assert(roundTrip, SEED);
});

test('any text gives either the checksums that it contains, or an error that names its first bad line', async () => {
  const pieces = fc.constantFrom(HEX, 'SHA256', ...' *()=\\#\r\0x');
  const lines = fc.array(fc.string({ unit: pieces, maxLength: 6 }), { maxLength: 5 });
  const isBad = (line) =>
    readSums(chunked(line)).then(
      () => false,
      () => true,
    );
  const check = fc.asyncProperty(lines, async (all) => {
    const firstBad = (await Promise.all(all.map(isBad))).indexOf(true);
    const result = await readSums(chunked(all.join('\n'))).catch((error) => error);
    if (firstBad === -1) expect(result.filter(({ hex }) => hex !== HEX)).toEqual([]);
    else expect(result).toEqual(new BadLine(`line ${firstBad + 1} is not a SHA-256 checksum`));
  });
  await fc.assert(check, { ...SEED, numRuns: 1000 });
});

test.for(['x\n', '(', '\0'])('readSums stops reading an endless stream of %j', async (unit) => {
  async function* endless() {
    for (;;) yield Buffer.from(unit.repeat(1000));
  }
  await expect(readSums(endless())).rejects.toThrow(/^line 1 is/);
});

test.for(['sha256sum', 'sha256sum --tag', 'sha256sum --binary'])(
  'readSums reads the names that %s writes',
  async (program, { box }) => {
    const files = [' a', '*b', 'c ', 'd\u2028e', 'f\ng', 'h\\i', 'j) = (k'];
    for (const name of files) box.write(`out/${name}`, '');

    const sums = await readSums(chunked(await box.out(`cd out; ${program} -- *`)));

    expect(sums.map(({ name }) => name).sort()).toEqual(files.sort());
  },
);

describe.concurrent('garbage gives an error about that file alone', () => {
  test.for([
    ['one long line', `(${')'.repeat(2_000_000)}`, 'line 1 is far too long'],
    ['a bad line after a good one', `${HEX}  other\n\n<html>\n`, 'line 3 is not a SHA-256 checksum'],
  ])('in a .sha256: %s', async ([, text, problem], { box }) => {
    await box.sh('for name in f g; do arctee out/$name --checksum -- echo a; done');
    box.write('out/f.sha256', text);

    const said = await box.err('arctee verify out/f out/g', 1);

    expect(said).toContain(`'out/f.sha256' is corrupt: ${problem}`);
    expect(said).toContain('1 ok, 1 failed');
  });

  test('in a FIFO that has the name of a .sha256', async ({ box }) => {
    expect(await box.err('echo a >f; mkfifo f.sha256; arctee verify f', 1)).toContain('holds no SHA-256 checksum');
  });

  test('in the SHA256SUMS of a tiny bundle', async ({ box }) => {
    box.needs('zstd');
    box.write('SHA256SUMS', `(${')'.repeat(2_000_000)}`);
    await box.sh(`mkdir out/compacted; tar c SHA256SUMS | zstd -o out/compacted/@.2020-01.tar.zst
      arctee 'out/<utcnow>' --report out/r.json --late-after 1d -- echo a`);

    const { stdout, stderr } = await box.sh('arctee status out');

    expect(stderr).toMatch(/warning: the bundle .* its SHA256SUMS is corrupt: line 1 is far too long/);
    expect(stdout).toContain('1 series: 1 ok');
  });
});
