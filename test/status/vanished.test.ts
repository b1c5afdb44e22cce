// A report says that an export was written, and `status` checks that it is still there.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { test } from '../support/box.js';
import { writeSeries } from '../support/series.js';

const TEMPLATES = ['out/a-<utcnow>.gz', 'out/a.gz', 'out/<utcnow:%Y/%m/%d>/a.gz', 'out/<hostname>/a-<pid>.gz'];

const jobFor = (template) => `arctee '${template}' --mkdir --report out/r.json --late-after 9d`;
const lastPathOf = (box) => JSON.parse(box.read('out/r.json')).lastExport.path;
const rowsOf = async (box, words, code) => JSON.parse(await box.out(`arctee status ${words} --json`, code));

describe.concurrent.for(TEMPLATES)('with the template %s', (template) => {
  test('a deleted export is a failure that names the file, until the next run', async ({ box }) => {
    await box.sh(`${jobFor(template)} -- seq 99`);
    const path = lastPathOf(box);
    fs.rmSync(box.path(path));

    const byTemplate = template.includes('<') ? [`'${template}'`] : [];
    for (const place of ['out', 'out/r.json', ...byTemplate]) {
      const rows = await rowsOf(box, place, 1);
      expect(rows).toMatchObject([{ state: 'failed', reason: expect.stringContaining(`${path}' is gone`) }]);
    }
    await box.sh(`${jobFor(template)} -- seq 99; arctee status out`);
  });

  test('an export that was repacked does not count as gone', async ({ box }) => {
    await box.sh(`${jobFor(template)} -- seq 99`);
    await box.sh(`arctee repack ${lastPathOf(box)} --to brotli --remove`);
    expect(await rowsOf(box, 'out')).toMatchObject([{ state: 'ok', count: 1 }]);
  });

  test('an export in a folder that was moved with its report does not count as gone', async ({ box }) => {
    await box.sh(`${jobFor(template)} -- seq 99; mv out moved`);
    expect(await rowsOf(box, 'moved')).toMatchObject([{ state: 'ok', count: 1 }]);
  });

  test('an export that an upload has moved does not count as gone, even after a skipped run', async ({ box }) => {
    const job = `${jobFor(template)} --every 1h --upload 'mv <path> far' -- seq 99`;
    await box.sh(`${job}; ${job}`);
    expect(await rowsOf(box, 'out')).toMatchObject([{ state: 'ok', count: 0 }]);
  });
});

describe.concurrent('among older exports', () => {
  const [template] = TEMPLATES;
  const job = jobFor(template);

  test.for([
    ['an unchanged run', `${job} --skip-unchanged -- seq 99`],
    ['a skipped run', `${job} --every 1h -- seq 99`],
    ['a run that found the lock held', `arctee '${template}' --lock -- ${job} --lock -- seq 99 || true`],
  ])('the loss shows after %s, and from any folder', async ([, laterRun], { box }) => {
    writeSeries(box, template, [1, 2, 3]);
    await box.sh(`${job} -- seq 99; ${laterRun}`);
    const path = lastPathOf(box);

    const output = await box.out(`rm ${path}; cd /; arctee status ${box.path('out')} -q`, 1);

    expect(output).toContain(`'${box.path(path)}'`);
  });

  test('it is not a failure if a run by hand has made a newer export and deleted the reported one', async ({ box }) => {
    await box.sh(`${job} -- seq 99; sleep 1; arctee '${template}' --keep-last 1 -- seq 99`);
    expect([box.has(lastPathOf(box)), await rowsOf(box, 'out')]).toMatchObject([false, [{ state: 'ok' }]]);
  });

  test("an earlier release's report shows the loss too", async ({ box }) => {
    const old = JSON.parse(fs.readFileSync(`${import.meta.dirname}/../compatibility/c0288c4/report.json`));
    const fields = { status: 'written', template: box.path(template), path: 'out/a-20200101T000000Z.gz' };
    box.write('out/r.json', JSON.stringify({ ...old, ...fields, failuresInARow: 0, warnings: [] }));
    expect(await box.out('arctee status out', 1)).toContain("'out/a-20200101T000000Z.gz' is gone");
  });
});
