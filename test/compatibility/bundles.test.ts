// Version 1.2.0 wrote the bundles in bundles/, and every later one must read them. Nothing here may be taken out.
import { join } from 'node:path';
import { expect } from 'vitest';
import { test } from '../support/box.js';

const STORED = join(import.meta.dirname, 'bundles');
const TEMPLATE = "'out/<utcnow:%Y/%m>/db-<utcnow:%d>.txt.gz'";
/** The 20th came late, and has a bundle of its own. */
const DAYS = ['05', '15', '20', '31'];

test('stored bundles are found by their template, and each export opens whole', async ({ box }) => {
  box.needs('zstd');
  await box.sh(`cp -r ${STORED}/compacted out`);

  const history = JSON.parse(await box.out(`arctee history ${TEMPLATE} --json`));

  expect(history.map(({ member }) => member)).toEqual(DAYS.map((day) => `2020/01/db-${day}.txt`));
  await box.sh(`arctee verify --all ${TEMPLATE}`);
  for (const day of DAYS)
    await box.sh(`arctee cat ${TEMPLATE} --at 2020-01-${day} | cmp - <(echo 01/${day}; seq 2000)`);
});
