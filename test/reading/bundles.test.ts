import fs from 'node:fs';
import { basename } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect } from 'vitest';
import { listExports, readExport } from '../../dist/lib/index.js';
import { test } from '../support/box.js';
import { compactDays, dataOf, DAYS, daysLeft, editBundle, FEBRUARY, JANUARY } from '../support/months.js';
import { memberOf, pathOf, TEMPLATE, writeDays } from '../support/months.js';

describe.concurrent('a bundled export', () => {
  test('is in the history, with the time that it had', async ({ box }) => {
    writeDays(box);
    const before = JSON.parse(await box.out(`arctee history ${TEMPLATE} --json`));

    await box.sh(`arctee compact ${TEMPLATE}`);

    const after = JSON.parse(await box.out(`arctee history ${TEMPLATE} --json`));
    expect(after.map(({ time }) => time)).toEqual(before.map(({ time }) => time));
    expect(after[1]).toMatchObject({ path: JANUARY, member: memberOf('0115') });
    expect(after.at(-1)).toEqual(before.at(-1));
    expect(after[3].size + after[4].size).toBe(fs.statSync(box.path(FEBRUARY)).size);
    expect(await box.out(`arctee history ${TEMPLATE}`)).toContain(`${memberOf('0115')} in ${JANUARY}`);
  });

  test('is listed once while it is a file too', async ({ box }) => {
    await compactDays(box);
    writeDays(box, ['0115']);
    const entries = await listExports(box.path(TEMPLATE.slice(1, -1)));
    expect([entries.length, entries[1].path]).toEqual([DAYS.length, box.path(pathOf('0115'))]);
  });

  test('is read, compared and verified by the path that it had', async ({ box }) => {
    await compactDays(box);
    expect(await text(readExport(box.path(pathOf('0115'))))).toBe(dataOf('0115'));
    expect(await box.out(`arctee diff --indent ${pathOf('0115')} ${pathOf('0201')}`, 1)).toContain('+  "day": "0201"');
    await box.sh(`arctee verify ${pathOf('0115')}`);
    expect(await box.err(`arctee cat ${pathOf('0116')}`, 1)).toMatch(/no such file/i);
  });

  test('that is an archive is listed and extracted, but never removed', async ({ box }) => {
    box.needs('zstd');
    box.write('data', dataOf('0101'));
    await box.sh(`for day in 0101 0102 0301 0302; do echo $day >day; tar czf out/2020$day.tgz data day; done
      arctee compact 'out/<utcnow:%Y%m%d>.tgz'`);

    expect(await box.out('arctee list out/20200102.tgz')).toMatch(/data\n.*day\n/);
    expect(await box.err('arctee extract out/20200102.tgz --to x --remove', 1)).toMatch(/kept .* is in the bundle/);
    expect(await box.out('cat $(find x -name day)')).toBe('0102\n');
  });

  test('is the newest once the files are gone', async ({ box }) => {
    await compactDays(box);
    await box.sh('rm out/*.gz');
    expect(await box.out(`arctee cat ${TEMPLATE}`)).toBe(dataOf('0229'));
  });

  test('cannot be picked with --at if the template has <any> in place of the time', async ({ box }) => {
    await compactDays(box);
    const any = "'out/db-<any>.json.gz'";

    const refused = await box.sh(`arctee cat ${any} --at 2020-01-15`, 1);

    expect(refused).toMatchObject({ stdout: '', stderr: expect.stringContaining('has no time placeholder') });
    expect(await box.out(`arctee cat ${any} --at 2020-04-01`)).toBe(dataOf('0401'));
  });

  test('moves with its folder', async ({ box }) => {
    await compactDays(box);
    await box.sh('mv out moved');
    expect(await box.out(`arctee cat ${TEMPLATE.replace('out', 'moved')} --at 2020-01-15`)).toBe(dataOf('0115'));
  });

  test.for([TEMPLATE, 'out'])('counts with its series in status %s', async (place, { box }) => {
    await compactDays(box);
    const series = JSON.parse(await box.out(`arctee status ${place} --json --max-age 100y`));
    expect(series).toMatchObject([{ count: DAYS.length, state: 'ok', newest: pathOf('0402') }]);
  });

  test('may have files beside its bundle, which do not count as a separate job', async ({ box }) => {
    await compactDays(box);
    await box.sh(
      'for bundle in out/compacted/*; do for end in par2 vol00+10.par2 1; do echo a >$bundle.$end; done; done',
    );

    const series = JSON.parse(await box.out('arctee status out --json --max-age 100y'));

    expect(series).toMatchObject([{ count: DAYS.length }]);
    expect(await box.err(`arctee verify --all out; arctee compact ${TEMPLATE}`)).toBe('');
    expect(box.ls('out/compacted')).toHaveLength(8);
  });

  test('is left alone by prune, which says so', async ({ box }) => {
    await compactDays(box);

    const { stdout, stderr } = await box.sh(`arctee prune ${TEMPLATE} --keep-last 1`);

    expect([daysLeft(box), box.ls('out/compacted').length, stderr]).toEqual([['0402'], 2, '']);
    expect(stdout).toMatch(/5 exports in bundles\..*compact --keep-within/);
    box.write(JANUARY, 'junk');
    expect(await box.out(`arctee prune ${TEMPLATE} --keep-last 1`)).toContain(
      '2 exports in bundles, and 1 bundle that',
    );
  });
});

describe.concurrent('exports with the same time in their names keep their order', () => {
  const TIED = "'out/<utcnow>-<pid>.gz'";
  const PIDS = [50, 7, 90, 30, 8, 60];

  /** `step` is the time between their mtimes, in seconds. */
  function writeTied(box, step) {
    box.needs('zstd');
    for (const [index, pid] of PIDS.entries()) {
      const path = `out/20200105T030000Z-${pid}.gz`;
      const mtime = Date.UTC(2020, 0, 5, 3) / 1000 + index * step;
      box.write(path, gzipSync(dataOf(pid)));
      fs.utimesSync(box.path(path), mtime, mtime);
    }
  }

  async function view(box) {
    const entries = JSON.parse(await box.out(`arctee history ${TIED} --json`));
    const pids = entries.map(({ path, member }) => Number(/Z-(\d+)/.exec(member ?? path)[1]));
    return { pids: pids.slice(0, PIDS.length), last: await box.out(`arctee cat ${TIED} --at 2020-01-31`) };
  }

  test.for([0.1, 0])('in files and several bundles, with mtimes %d s apart', async (step, { box }) => {
    writeTied(box, step);
    const before = await view(box);

    await box.sh(`ln -s 20200105T030000Z-7.gz out/pin; arctee compact ${TIED}`);
    expect(await view(box)).toEqual(before);

    await box.sh(`rm out/pin; for day in 1 2; do seq 99999 | gzip >out/2020040$day\\T030000Z-1.gz; done`);
    await box.sh(`arctee compact ${TIED}`);
    expect(await view(box)).toEqual(before);
    expect([box.ls().length, box.ls('out/compacted').length]).toEqual([3, 2]);
  });
});

describe.concurrent('cat --at, where a month has no exports', () => {
  test.for([
    ['the requested month', '2020-02-20', '2020-02'],
    ['a month that it skips', '2020-04-01T00:00', '2020-03'],
  ])('warns of %s, and names what it prints', async ([, time, month], { box }) => {
    await compactDays(box);

    const { stdout, stderr } = await box.sh(`rm ${FEBRUARY}; arctee cat ${TEMPLATE} --at ${time}`);

    expect(stdout).toBe(dataOf('0131'));
    expect(stderr).toContain(`warning: printing '${pathOf('0131')}', as there are no exports from ${month}`);
  });

  test.for([
    ['bundles', compactDays],
    ['files', writeDays],
  ])('does not warn if the export is from the month just before: %s', async ([, prepare], { box }) => {
    await prepare(box);

    const result = await box.sh(`arctee cat ${TEMPLATE} --at 2020-02-01T00:00`);

    expect(result).toMatchObject({ stdout: dataOf('0131'), stderr: '' });
  });
});

describe.concurrent("the bundles from before a job's files were repacked", () => {
  const NEW_TEMPLATE = TEMPLATE.replace('.gz', '.br');

  async function changeFormat(box, days) {
    await compactDays(box, days);
    await box.sh('arctee repack out/*.gz --to br --remove');
  }

  const lineIn = (message) => /To read them: (.*)/.exec(message)[1];

  test('are pointed to by history', async ({ box }) => {
    await changeFormat(box);

    const { stdout, stderr } = await box.sh(`arctee history ${NEW_TEMPLATE} --json`);

    expect(JSON.parse(stdout)).toHaveLength(2);
    expect(stderr).toContain(FEBRUARY);
    expect(await box.out(lineIn(stderr))).toContain('5 exports');
  });

  test('are pointed to by cat --at, if it finds nothing', async ({ box }) => {
    await changeFormat(box);

    const said = await box.err(`arctee cat ${NEW_TEMPLATE} --at 2020-01-20`, 1);

    expect(await box.out(lineIn(said))).toBe(dataOf('0115'));
  });

  test('are pointed to by cat --at, if they have a closer export', async ({ box }) => {
    await changeFormat(box, ['0105', '0201', '0229', '0401', '0402']);

    const { stdout, stderr } = await box.sh(`arctee cat ${NEW_TEMPLATE} --at 2020-02-20`);

    expect(stdout).toBe(dataOf('0105'));
    expect(await box.out(lineIn(stderr))).toBe(dataOf('0201'));
    expect(await box.err(`arctee cat ${NEW_TEMPLATE} --at 2020-04-20`)).toBe('');
  });

  test('are not mentioned to another job, or to a template that reads them', async ({ box }) => {
    await changeFormat(box);

    expect(await box.err("arctee history 'out/web-<utcnow>.json.br'")).toBe('');
    expect(await box.err("arctee history 'out/db-<any>'")).toBe('');
  });
});

describe.concurrent('repack', () => {
  test.for(['out/compacted', 'away'])('refuses a bundle in %s, and goes on to other files', async (folder, { box }) => {
    await compactDays(box);
    await box.sh('cp -r out/compacted away');

    const said = await box.err(`arctee repack ${folder}/* ${pathOf('0402')} --to br --remove`, 1);

    expect(said).toMatch(/2020-01.tar.zst': it is a bundle, and arctee would not find its exports/);
    expect([box.ls(folder), daysLeft(box)]).toEqual([[basename(JANUARY), basename(FEBRUARY)], ['0401']]);
  });

  test('takes an archive whose name only looks like that of a bundle', async ({ box }) => {
    box.needs('zstd');
    await box.sh('echo a >f; tar c f | zstd >out/user@host.2020-01.tar.zst');

    await box.sh('arctee repack out/* --to gz --remove');

    expect(box.ls()).toEqual(['user@host.2020-01.tar.gz']);
  });
});

describe.concurrent('a damaged bundle', () => {
  const HARMS = {
    'is cut short': (box) => box.sh(`truncate -s -5 ${JANUARY}`),
    'is empty': (box) => box.sh(`: >${JANUARY}`),
    'has an edited member': (box) => editBundle(box, JANUARY, `echo >>${memberOf('0131')}`),
    'lacks a member': (box) => editBundle(box, JANUARY, `rm ${memberOf('0131')}`),
  };

  test.for(Object.keys(HARMS))('that %s fails verify --all', async (harm, { box }) => {
    await compactDays(box);
    await box.sh(`arctee verify --all ${TEMPLATE}`);

    await HARMS[harm](box);

    for (const place of [`--all ${TEMPLATE}`, '--all out', JANUARY])
      expect(await box.err(`arctee verify ${place}`, 1)).toContain(JANUARY);
  });

  test('never gives wrong bytes, and still gives the exports before the damage', async ({ box }) => {
    await compactDays(box);
    await HARMS['has an edited member'](box);
    expect(await box.out(`arctee cat ${TEMPLATE} --at 2020-01-31`, 1)).toBe('');
    expect(await box.out(`arctee cat ${TEMPLATE} --at 2020-01-30`)).toBe(dataOf('0115'));
  });

  test('that cannot be listed is reported, and cat does not fall back to an older export', async ({ box }) => {
    await compactDays(box);
    box.write(FEBRUARY, 'junk');

    expect(await box.err(`arctee cat ${TEMPLATE} --at 2020-03-15`, 1)).toContain(FEBRUARY);
    expect(await box.sh(`arctee history ${TEMPLATE}`, 1)).toMatchObject({
      stdout: expect.stringContaining('5 exports'),
      stderr: expect.stringContaining(FEBRUARY),
    });
    expect(await box.err('arctee status out --max-age 100y')).toContain(FEBRUARY);
    expect(await box.out(`arctee cat ${TEMPLATE} --at 2020-01-31; arctee cat ${TEMPLATE}`)).toBe(
      dataOf('0131') + dataOf('0402'),
    );
  });
});
