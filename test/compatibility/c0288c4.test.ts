// What the second release (commit c0288c4) added, which every later release must keep. Never remove anything here.
// That release wrote the files in c0288c4/. The key there was made only for those files.
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import * as library from '../../dist/lib/index.js';
import { makeKey } from '../support/age.js';
import { ROOT, test } from '../support/box.js';
import { expectCompleteExport, exportsIn, typesOf } from '../support/released.js';
import { writeSeries } from '../support/series.js';

const RELEASED = join(import.meta.dirname, 'c0288c4');

test.concurrent.for(exportsIn(`${RELEASED}/exports`))('the export %s is restored by its template', (name, { box }) => {
  box.env.ARCTEE_IDENTITY = `${RELEASED}/identity.txt`;
  return expectCompleteExport(box, `${RELEASED}/exports`, name);
});

describe.concurrent('the options of c0288c4', () => {
  test.for([
    '--recipient key.pub --skip-unchanged --identity key -- echo 1234',
    '--recipient $(cat key.pub) --recipient key.pub --ok-exit 1,2 --ok-exit 3 -- sh -c "echo 1234; exit 2"',
    "--recipient key.pub --via-file --max-shrink 50% --every 1h -- sh -c 'echo 1234 >$0' '<output>'",
    "--recipient key.pub --keep-hourly 2 --keep-within 6mo --latest-link latest --check cat --check 'grep -q 1' -- echo 1234",
    "--recipient key.pub --on-success 'test -e <path>' --on-success true --on-failure false -c gz --ccmd cat -- echo 1234",
  ])('%s', async (words, { box }) => {
    await makeKey(box);
    expect(await box.err(`arctee 'out/<utcnow>.gz.age' ${words}`)).toBe('');
    expect(await box.out('arctee cat out/*.age --identity key')).toBe('1234\n');
  });

  test.for([
    ['arctee status out --max-age 3d', /^STATE[^]*1 series: 1 ok/],
    ['arctee status out -q; echo quiet', /^quiet\n$/],
    ["arctee history 'out/<unixtime>' --latest", /^out\/\d+\n$/],
    ["arctee prune 'out/<unixtime>' --keep-hourly 1", /2 deleted/],
    ['arctee cat a.tar --raw | tar t', /^a\n$/],
    ['arctee list a.tar --encoding cp866; arctee extract a.tar --salvage --encoding cp866 --to x', /x\/a\n$/],
    ['arctee help; arctee help cat; arctee help --man', /^Usage[^]*Usage: arctee cat[^]*\.TH ARCTEE/],
    ['arctee --completion fish', /complete -c arctee/],
    ['arctee status date; cat status', /\d\d:\d\d/],
  ])('%s', async ([line, printed], { box }) => {
    await box.sh('echo 1 >a; tar cf a.tar a');
    writeSeries(box, 'out/<unixtime>', [2.1, 1.1, 0.1]);
    expect(await box.out(line)).toMatch(printed);
  });
});

test('a run continues a report of c0288c4, and keeps its fields and their types', async ({ box }) => {
  const old = JSON.parse(fs.readFileSync(`${RELEASED}/report.json`, 'utf8'));
  box.write('r', JSON.stringify({ ...old, template: box.path('out/<utcnow>.gz') }));

  await box.sh("arctee 'out/<utcnow>.gz' --report r -- false", 1);

  const report = JSON.parse(box.read('r'));
  expect(typesOf(report)).toMatchObject(typesOf(old));
  expect(report).toMatchObject({ failuresInARow: 2, lastSuccessAt: old.lastSuccessAt });
});

test('status keeps its fields and its gauges', async ({ box }) => {
  const gauges =
    'series series_state newest_export_timestamp_seconds newest_export_size_bytes export_interval_seconds exports ' +
    'exports_size_bytes rescued_files unreadable_folders';
  const numbers = 'count ageSeconds intervalSeconds size totalSize'.split(' ').map((name) => [name, 'Number']);
  writeSeries(box, 'out/<unixtime>', [2.1, 1.1, 0.1]);

  const [series] = JSON.parse(await box.out('arctee status out --json'));
  const metrics = await box.out('arctee status out --prometheus');

  expect(typesOf(series)).toMatchObject({ template: 'String', newest: 'String', ...Object.fromEntries(numbers) });
  expect(series.state).toBe('ok');
  expect(metrics.match(/(?<=^arctee_)\w+/gm)).toEqual(expect.arrayContaining(gauges.split(' ')));
});

test('the library keeps what c0288c4 added', async ({ box }) => {
  await makeKey(box);
  const declared = fs.readFileSync(join(ROOT, 'dist/types/index.d.ts'), 'utf8').match(/\w+/g);
  const keys = { recipient: [box.path('key.pub')], identity: box.path('key'), skipUnchanged: true };
  const command = {
    command: ['sh', '-c', 'echo a >$0; exit 1', '<output>'],
    viaFile: true,
    okExit: 1,
    check: [['cat']],
  };
  const keep = { every: 1, maxShrink: 50, keepHourly: 1, keepWithin: { months: 1, ms: 1 } };
  const after = { latestLink: box.path('latest'), onSuccess: ['true'], onFailure: [['false']] };

  const outcome = await library.runExport({
    path: box.path('out/<utcnow>.age'),
    ...keys,
    ...command,
    ...keep,
    ...after,
  });
  const status = await library.getStatus([box.path('out')], { maxAge: 86400e3 });

  expect(outcome).toMatchObject({ status: 'written', warnings: [], failuresInARow: 0 });
  expect(status).toMatchObject({ ok: true, otherFiles: 0, rescued: [], warnings: [], errors: [] });
  expect(status.series).toMatchObject([{ count: 1, recentSizes: [expect.any(Number)], reason: null }]);
  expect(declared).toEqual(expect.arrayContaining(['KeepWindow', 'SeriesStatus', 'Status', 'StatusOptions']));
});
