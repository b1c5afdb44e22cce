import fs from 'node:fs';
import { basename } from 'node:path';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { extractArchive } from '../../dist/lib/index.js';
import { SEED, test } from '../support/box.js';
import { compactDays, dataOf, editBundle, JANUARY, memberOf } from '../support/months.js';

const MEMBERS = new Map(['0105', '0115', '0131'].map((day) => [memberOf(day), dataOf(day)]));
const SALVAGE = `arctee extract ${JANUARY} --salvage --subdir --to back`;

const salvaged = (box) => box.ls(`back/${box.ls('back')[0]}`).filter((name) => name !== 'SHA256SUMS');

describe.concurrent('extract --salvage of a bundle', () => {
  test.for([JANUARY, basename(JANUARY), 'renamed.tar.zst'])(
    'never keeps a wrong member after one flipped bit: %s',
    async (path, { box }) => {
      await compactDays(box);
      const whole = fs.readFileSync(box.path(JANUARY));
      // The shared data is in the middle of the bundle. The listing and the tar headers are at the two ends.
      const places = [
        fc.nat(400),
        fc.nat(whole.length - 1),
        fc.integer({ min: whole.length - 200, max: whole.length - 1 }),
      ];
      let keptCount = 0;

      const property = fc.asyncProperty(fc.oneof(...places), fc.nat(7), async (place, bit) => {
        box.write(path, whole.with(place, whole[place] ^ (1 << bit)));
        const to = fs.mkdtempSync(box.path('back-'));
        const result = await extractArchive(box.path(path), { to, salvage: true, subdir: true }).catch(
          (error) => error,
        );
        if (result instanceof Error) {
          expect([result.kind, box.ls(to)]).toEqual([expect.stringMatching(/damaged|refused/), []]);
          return;
        }
        const kept = box.ls(result.path).filter((name) => name !== 'SHA256SUMS');
        keptCount += kept.length;
        for (const name of kept) expect(box.read(`${result.path}/${name}`) === MEMBERS.get(name), name).toBe(true);
        if (kept.length < MEMBERS.size) expect(result.lost).not.toEqual([]);
      });

      await fc.assert(property, { ...SEED, numRuns: 150 });
      expect(keptCount).toBeGreaterThan(0);
    },
  );

  test('keeps every member of an intact bundle, and prints no warning', async ({ box }) => {
    await compactDays(box);

    expect(await box.err(SALVAGE)).toBe('');

    expect(salvaged(box)).toEqual([...MEMBERS.keys()]);
  });

  test.for([
    ['edited', `echo >>${memberOf('0115')}`, /0115.*does not match SHA256SUMS/],
    ['missing', `rm ${memberOf('0115')}`, /0115.*cannot be read/],
    ['garbled in the listing', 'sed -i 2s/./_/ SHA256SUMS', /0115.*does not match SHA256SUMS/],
  ])('names a member that is %s, and keeps the others', async ([, edit, message], { box }) => {
    await compactDays(box);
    await editBundle(box, JANUARY, edit);

    expect(await box.err(SALVAGE, 1)).toMatch(message);

    expect(salvaged(box)).toEqual([memberOf('0105'), memberOf('0131')]);
  });

  test('keeps nothing without a listing', async ({ box }) => {
    await compactDays(box);
    await editBundle(box, JANUARY, 'rm SHA256SUMS');

    expect(await box.err(SALVAGE, 1)).toContain('no member is whole: none matches SHA256SUMS');

    expect(box.has('back')).toBe(false);
  });
});
