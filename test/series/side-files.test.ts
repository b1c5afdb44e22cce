// The logs, notes and checksums that other tools write beside each dump.
import { describe, expect } from 'vitest';
import { getStatus } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { writeSeries } from '../support/series.js';

const NAME = 'out/vzdump-qemu-100-<now:%Y_%m_%d>';
const DUMP = `${NAME}.vma.zst`;

async function statusOf(box) {
  const { series, otherFiles } = await getStatus(box.path('out'));
  const rows = series.map(({ template, state }) => `${state} ${template.slice(box.dir.length + 1)}`);
  return { rows: rows.sort(), otherFiles };
}

describe.concurrent.for(['.log', '.log.gz', '.vma.zst.notes', '.vma.zst.MD5', '.vma.sha512sum', '.vma.zst.sig'])(
  'side files that end in %s',
  (ending) => {
    test('raise no alarm when they shrink or stop', async ({ box }) => {
      writeSeries(box, DUMP, [1, 2, 3, 4, 5, 6, 7, 8]);
      writeSeries(box, NAME + ending, [5, 6, 7, 8], [0, 900]);
      expect(await statusOf(box)).toEqual({ rows: [`ok ${DUMP}`], otherFiles: 0 });
    });

    test('hide no alarm when the dumps stop', async ({ box }) => {
      writeSeries(box, DUMP, [5, 6, 7, 8]);
      writeSeries(box, NAME + ending, [1, 2, 3, 4, 5]);
      expect(await statusOf(box)).toEqual({ rows: [`late ${DUMP}`], otherFiles: 0 });
    });
  },
);

test.concurrent.for([
  ['another dump', `${NAME}.tar.gz`, [5, 6, 7]],
  ['a log of other times', `${NAME}.log`, [15, 16, 17]],
  ['a log of another name', 'out/mail-<now:%Y_%m_%d>.log', [5, 6, 7]],
])('%s is a job of its own', async ([, template, ages], { box }) => {
  writeSeries(box, DUMP, [1, 2, 3, 4, 5, 6, 7]);
  writeSeries(box, template, ages);
  expect((await statusOf(box)).rows).toEqual([`late ${template}`, `ok ${DUMP}`]);
});

test('a log with a report of its own is a job', async ({ box }) => {
  writeSeries(box, DUMP, [1, 2, 3]);
  writeSeries(box, `${NAME}.log`, [1, 2, 3]);
  await box.sh(`arctee '${NAME}.log' --report out/r.json -- false`, 1);
  expect((await statusOf(box)).rows).toEqual([`failed ${NAME}.log`, `ok ${DUMP}`]);
});
