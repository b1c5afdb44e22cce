// Version 1.2.0 wrote the bundles in bundles/ and 69220bd/, and every later version must read them. Never remove
// anything from here.
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import { test } from '../support/box.js';

const STORED = join(import.meta.dirname, 'bundles');
const TEMPLATE = "'out/<utcnow:%Y/%m>/db-<utcnow:%d>.txt.gz'";
/** The export of the 20th arrived late, and has a bundle of its own. */
const DAYS = ['05', '15', '20', '31'];

test('stored bundles are found by their template, and each export restores completely', async ({ box }) => {
  box.needs('zstd');
  await box.sh(`cp -r ${STORED}/compacted out`);

  const history = JSON.parse(await box.out(`arctee history ${TEMPLATE} --json`));

  expect(history.map(({ member }) => member)).toEqual(DAYS.map((day) => `2020/01/db-${day}.txt`));
  await box.sh(`arctee verify --all ${TEMPLATE}`);
  for (const day of DAYS)
    await box.sh(`arctee cat ${TEMPLATE} --at 2020-01-${day} | cmp - <(echo 01/${day}; seq 2000)`);
});

describe.concurrent('the bundles of the host nas, which are stored outside its folder', () => {
  const BUNDLED = ['0105', '0115', '0131', '0201', '0229'];
  const HOST_TEMPLATE = "'out/<hostname>/db-<utcnow:%Y%m%d>.txt.gz'";

  async function restore(box) {
    box.needs('zstd');
    await box.sh(`mkdir out/nas; cp -r ${import.meta.dirname}/69220bd/compacted out`);
  }

  test.for(['db-<utcnow:%Y%m%d>.txt.gz', 'r-<utcnow:%Y%m%d>.rds'])('restore as %s', async (name, { box }) => {
    await restore(box);

    await box.sh(`arctee verify --all 'out/nas/${name}'`);

    for (const day of BUNDLED)
      await box.sh(`arctee cat 'out/nas/${name}' --at 2020${day} | cmp - <(echo ${day}; seq 2000)`);
  });

  test('share their folder with the bundles that compact makes later', async ({ box }) => {
    box.needs('root', 'unshare');
    await restore(box);
    box.write(
      'job',
      `echo nas >/proc/sys/kernel/hostname
      for day in 0301 0302 0501 0502; do seq 2000 | gzip >out/nas/db-2020$day.txt.gz; done
      arctee compact ${HOST_TEMPLATE} >/dev/null; arctee history ${HOST_TEMPLATE}`,
    );

    expect(await box.out('unshare --uts sh -e job')).toContain('9 exports');

    expect(box.ls('out/compacted')).toContain('nas_db-@.txt.gz.2020-03.tar.zst');
    expect(box.has('out/nas/compacted')).toBe(false);
  });
});
