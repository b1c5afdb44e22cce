import { describe, expect } from 'vitest';
import { makeKey } from '../../support/age.js';
import { test } from '../../support/box.js';
import { writeSeries } from '../../support/series.js';

describe.concurrent('the first run with a new extension warns, and suggests a working prune command', () => {
  test.for([
    ['<utcnow>.json.gz', '<utcnow>.json.br', '--keep-last 2', 2],
    ['<utcnow>.json.gz', '<utcnow>.json.gz.age', '--keep-daily 2 --recipient key.pub', 2],
    ['<utcnow:%Y>/<utcnow>', '<utcnow:%Y>/<utcnow>.zip', '--keep-within 36h', 2],
    ['<utcnow>.tgz', '<utcnow>.tar.br', '--max-shrink 50', 1],
  ])('from %s to %s, with %s', async ([old, now, options, staying], { box }) => {
    await makeKey(box);
    writeSeries(box, `out/${old}`, [3, 2, 1]);
    const job = `arctee 'out/${now}' ${options} -- echo a`;

    const [first, second] = [await box.err(job), await box.err(job)];

    expect([first, second]).toEqual([expect.stringContaining('has 3 exports, no longer seen'), '']);
    expect(await box.out(/arctee prune.*/.exec(first)[0])).toContain(`3 exports: ${staying} kept`);
  });
});

test("another job's files, and a job that looks at no earlier export, get no warning", async ({ box }) => {
  writeSeries(box, 'out/<utcnow>.csv.gz', [2, 1]);
  expect(
    await box.err("arctee 'out/<utcnow>.json.gz' --keep-last 1 -- echo; arctee 'out/<utcnow>.csv.br' -- echo"),
  ).toBe('');
});

test('a path without placeholders also warns only once', async ({ box }) => {
  const job = 'arctee out/f.br --max-shrink 50 -- echo';
  expect([await box.err(`touch out/f.gz; ${job}`), await box.err(job)]).toEqual([
    expect.stringContaining("'out/f.gz'"),
    '',
  ]);
});
