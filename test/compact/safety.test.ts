import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { compactExports } from '../../dist/lib/index.js';
import { KOFFI, test } from '../support/box.js';
import { compactDays, dataOf, DAYS, daysLeft, editBundle, expectBundle, JANUARY } from '../support/months.js';
import { memberOf, pathOf, TEMPLATE, writeDays } from '../support/months.js';

const COMPACT = `arctee compact ${TEMPLATE}`;

/** Calls `compactExports`, and calls `meddle` once, when January reaches the given step. */
function compactWhile(box, step, meddle, options) {
  let isDue = true;
  const onProgress = (progress) => {
    if (progress.step !== step || !isDue) return;
    isDue = false;
    meddle();
  };
  return compactExports(box.path(TEMPLATE.slice(1, -1)), { onProgress, ...options });
}

describe.concurrent('compact loses nothing', () => {
  test('on a full disk', async ({ box }) => {
    await box.mount('mount -t tmpfs -o size=1m none');
    writeDays(box);
    await box.sh('cat /dev/zero >out/filler', 1);

    expect(await box.err(COMPACT, 1)).toMatch(/no space left/i);

    expect(box.ls()).toHaveLength(DAYS.length + 1);
    await box.sh(`rm out/filler; ${COMPACT}`);
    await expectBundle(box, JANUARY, ['0105', '0115', '0131']);
  });

  test('while a running export holds the lock', async ({ box }) => {
    writeDays(box);
    const job = box.start(
      `arctee ${TEMPLATE} --lock -- sh -c 'echo >started; until [ -e go ]; do sleep 0.1; done; seq 99999'`,
    );
    await box.waitFor('started');

    expect(await box.err(COMPACT, 75)).toMatch(/--lock-wait/);
    expect(daysLeft(box)).toEqual(DAYS);

    const waiting = box.start(`${COMPACT} --lock-wait 5m`);
    box.write('go', '');
    expect([(await job.done).code, (await waiting.done).code]).toEqual([0, 0]);
    await expectBundle(box, JANUARY, ['0105', '0115', '0131']);
  });

  test.for(['packing', 'reading back'])('when a file is rewritten while %s', async (step, { box }) => {
    writeDays(box);
    const path = box.path(pathOf('0131'));
    const edited = gzipSync(dataOf('0131').replace('0131', '0132'));
    const { mtime } = fs.statSync(path);

    const { ok, errors } = await compactWhile(box, step, () => {
      fs.writeFileSync(path, edited);
      fs.utimesSync(path, mtime, mtime);
    });

    expect([ok, errors[0].message]).toEqual([false, expect.stringMatching(/0131.* has changed or gone/)]);
    expect(fs.readFileSync(path)).toEqual(edited);
    for (const day of ['0105', '0115']) expect(await box.out(`arctee cat ${pathOf(day)}`)).toBe(dataOf(day));
  });

  test('when the bundle is deleted while it is read back', async ({ box }) => {
    writeDays(box);
    const { ok } = await compactWhile(box, 'reading back', () => fs.rmSync(box.path(JANUARY)));
    expect([ok, daysLeft(box)]).toEqual([false, ['0105', '0115', '0131', '0401', '0402']]);
  });

  test.for(['checking', 'packing', 'reading back'])('when it is aborted while %s', async (step, { box }) => {
    writeDays(box);
    const controller = new AbortController();

    await expect(compactWhile(box, step, () => controller.abort(), { signal: controller.signal })).rejects.toThrow();

    expect(daysLeft(box)).toEqual(DAYS);
    await box.sh(COMPACT);
    expect(box.ls('out/compacted')).toHaveLength(2);
  });
});

describe.concurrent('a file that is in a bundle too', () => {
  test('is deleted by the next run', async ({ box }) => {
    await compactDays(box);
    writeDays(box, ['0115']);

    expect(await box.out(COMPACT)).toMatch(/1 export compacted/);
    expect([daysLeft(box), box.ls('out/compacted').length]).toEqual([['0401', '0402'], 2]);
  });

  test('is kept if it differs from its member', async ({ box }) => {
    await compactDays(box);
    box.write(pathOf('0115'), gzipSync('corrected'));

    expect(await box.err(COMPACT, 1)).toMatch(/has other content under its name[^]*Rename/);
    expect(await box.out(`arctee cat ${TEMPLATE} --at 2020-01-15`)).toBe('corrected');
  });

  test.for([
    ['a member was edited', `echo >>${memberOf('0115')}`],
    ['another member was edited', `echo >>${memberOf('0131')}`],
    ['a member was removed', `rm ${memberOf('0115')}`],
    ['a member was added', 'echo >notes'],
    ['the listing was removed', 'rm SHA256SUMS'],
    ['the listing is corrupt', 'echo what >>SHA256SUMS'],
  ])('is kept if %s', async ([, edit], { box }) => {
    await compactDays(box);
    writeDays(box, ['0115']);
    await editBundle(box, JANUARY, edit);
    const before = await box.out(`sha256sum ${JANUARY}`);

    expect(await box.err(COMPACT, 1)).toMatch(/2020-01.tar.zst.* is damaged or has been edited[^]*another copy/);

    expect(daysLeft(box)).toContain('0115');
    expect(await box.out(`sha256sum ${JANUARY}`)).toBe(before);
  });
});

describe.concurrent("a bundle's permissions", () => {
  test.for([
    ['are those of its most private source', `chmod 600 ${pathOf('0115')}`, '600'],
    ['allow only what every source allows', `chmod 640 ${pathOf('0115')}; chmod 604 ${pathOf('0105')}`, '600'],
    ['do not depend on the umask', 'umask 077', '644'],
  ])('%s', async ([, prepare, mode], { box }) => {
    writeDays(box);
    await box.sh(`${prepare}; ${COMPACT}`);
    expect(box.mode(JANUARY)).toBe(mode);
  });

  test('are private if a dated folder is private', async ({ box }) => {
    writeDays(box, DAYS, { path: (day) => `out/2020/${day}.gz` });
    await box.sh("chmod 700 out/2020; arctee compact 'out/<utcnow:%Y/%m%d>.gz'");
    expect(await box.out('stat -c %a out/compacted/*')).toBe('600\n600\n');
  });

  test('exclude the group if the sources have different groups', async ({ box }) => {
    box.needs('root');
    writeDays(box);
    await box.sh(`chmod 640 out/*; chgrp 34 ${pathOf('0115')}; ${COMPACT}`);
    expect(box.mode(JANUARY)).toBe('600');
  });

  test("are private if a source's ACL keeps someone out", async ({ box }) => {
    box.needs('setfacl', KOFFI);
    writeDays(box);
    await box.sh(`setfacl -m u:65534:- ${pathOf('0115')}; ${COMPACT}`);
    expect(box.mode(JANUARY)).toBe('600');
  });
});

test("if root compacts a user's exports, that user can read the bundles", async ({ box }) => {
  const asNobody = box.asNobody();
  writeDays(box);

  await box.sh(`chown -R 65534:65534 out; chmod -R go= out; umask 077; ${COMPACT}`);

  expect(await box.out(`${asNobody} arctee cat ${TEMPLATE} --at 2020-01-15`)).toBe(dataOf('0115'));
});
