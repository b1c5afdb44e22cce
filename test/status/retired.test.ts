// The --exclude option that `status` suggests for a job that stopped long ago.
import { describe, expect } from 'vitest';
import { test } from '../support/box.js';
import { DAY, writeSeries } from '../support/series.js';

const rowsOf = async (box, words, code) => JSON.parse(await box.out(`arctee status ${words} --json`, code));
const optionsIn = ({ reason }) => /--exclude .*/.exec(reason)?.[0];

describe.concurrent('the suggested --exclude leaves out only that job', () => {
  test.for([
    [['db-<utcnow>.gz']],
    [['sub/<now:%Y/%m>/db-<now:%F.%A>.gz']],
    [["-it's [a] {{b}} (c) 5%! é😀\\-<unixtime>"]],
    [['db-<now:%F>.gz', 'db-<now:%F>.log', 'db-<now:%F>.gz.md5']],
  ])('%j', async ([templates], { box }) => {
    for (const template of templates) writeSeries(box, `out/${template}`, [40, 41, 42]);
    writeSeries(box, 'out/db-new-<utcnow>.gz', [1, 2, 3]);

    const [late, live] = await rowsOf(box, 'out', 1);

    expect(await rowsOf(box, `out ${optionsIn(late)}`)).toMatchObject([{ template: live.template, count: 3 }]);
  });

  test.for(['out', 'elsewhere'])('with a report, and its exports in %s', async (folder, { box }) => {
    writeSeries(box, 'out/live-<utcnow>', [1, 2, 3]);
    await box.sh(
      `arctee ${folder}/f --mkdir --report out/r.json --late-after 1d -- echo; touch -d '40 days ago' ${folder}/f`,
    );
    const longAgo = new Date(Date.now() - 39.9 * DAY).toISOString();
    box.write('out/r.json', box.read('out/r.json').replace(/\d{4}-\d\d-\d\dT[\d:.]+Z/g, longAgo));

    const [late] = await rowsOf(box, 'out', 1);

    expect(await rowsOf(box, `out ${optionsIn(late)}`)).toMatchObject([{ template: 'out/live-<utcnow>' }]);
  });
});

test.concurrent.for([
  ['the job has been late for under 30 days', 'out', 31],
  ['the template was given, which --exclude does not affect', "out 'out/<utcnow>'", 40],
])('no --exclude is suggested if %s', async ([, words, age], { box }) => {
  writeSeries(box, 'out/<utcnow>', [age, age + 1, age + 2]);
  const [row] = await rowsOf(box, words, 1);
  expect([row.state, optionsIn(row)]).toEqual(['late', undefined]);
});
