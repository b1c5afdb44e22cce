import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { runExport } from '../../dist/lib/index.js';
import { FORMATS } from '../../src/formats/table.js';
import { makeKey } from '../support/age.js';
import { test } from '../support/box.js';
import { programOf } from '../support/formats.js';
import { writeSeries } from '../support/series.js';

/** Exports each command in turn, without retention, under names with increasing times. Returns the names. */
async function writeNights(box, ending, commands, options = {}) {
  const names = commands.map((_, index) => `${1000000000 + index}${ending}`);
  for (const [index, line] of commands.entries()) {
    const { error } = await runExport({
      path: box.path(`out/${names[index]}`),
      command: ['sh', '-c', line],
      ...options,
    });
    expect(error).toBeNull();
  }
  return names;
}

describe.concurrent('an export that is far larger than every later one', () => {
  test.for([
    [
      [1001, 100, 3, 100],
      [1001, 100],
    ],
    [[1000, 100, 3, 100], [100]],
    [
      [90000, 5000, 6000, 400, 30, 3],
      [90000, 6000, 400, 3],
    ],
    [[90000, 3, 3, 80000], [80000]],
    [
      [90000, 3, 0],
      [90000, 3, 0],
    ],
  ])('of the sizes %j, %j stay under --keep-last 1', async ([sizes, staying], { box }) => {
    const ages = sizes.map((_, index) => sizes.length - index);
    writeSeries(box, 'out/<unixtime>', ages, sizes);

    await box.sh("arctee prune 'out/<unixtime>' --keep-last 1");

    expect(box.ls().map((name) => fs.statSync(box.path(`out/${name}`)).size)).toEqual(staying);
  });

  test('is mentioned by prune, by a dry run, and by each run while nothing else keeps it', async ({ box }) => {
    writeSeries(box, 'out/<unixtime>', [3, 2], [5000, 3]);
    const job = (more) => box.err(`arctee 'out/<unixtime>' ${more} -- echo []`);
    const warning = /warning: kept 'out\/\d+', as it is 4\.9 KiB.*delete that file by hand/;

    expect(await box.out("arctee prune 'out/<unixtime>' --keep-last 1")).toMatch(/keep .*\(more than ten times/);
    expect(await job('--keep-last 9')).toBe('');
    for (const more of ['--dry-run', '', '--skip-unchanged'])
      expect(await job(`--keep-last 1 ${more}`)).toMatch(warning);
    expect(box.ls()).toHaveLength(2);
  });
});

describe.concurrent('empty encrypted exports never displace the last export with content', () => {
  const compressors = FORMATS.filter(({ kind }) => kind === 'compressor').map(({ extensions }) => extensions[0]);

  test.for(['txt', ...compressors, 'tar'])(
    'and can be distinguished from an export of one byte, in .%s.age',
    async (extension, { box }) => {
      if (extension !== 'txt') box.needs(programOf(extension));
      await makeKey(box);
      const names = await writeNights(box, `.${extension}.age`, ['printf a', 'true', 'true'], {
        recipient: box.path('key.pub'),
      });

      await box.sh(`arctee prune 'out/<unixtime>.${extension}.age' --keep-last 1`);

      expect(box.ls()).toEqual([names[0], names[2]]);
    },
  );

  test.for(['zip', '7z', 'tar.gz', 'tar.lzo', 'tar.Z'])(
    'and are all kept if their size does not show that they are empty, in .%s.age',
    async (extension, { box }) => {
      box.needs(programOf(extension.split('.').at(-1)));
      await makeKey(box);
      const commands = ['seq 999', 'seq 999', 'true', 'printf a', 'true'];
      const names = await writeNights(box, `.${extension}.age`, commands, { recipient: box.path('key.pub') });

      const listed = await box.out(`arctee prune 'out/<unixtime>.${extension}.age' --keep-last 1`);

      expect([box.ls(), listed]).toEqual([names.slice(1), expect.stringContaining('possibly the last with content')]);
    },
  );

  test('even if a recipient is added, and the format comes from -c', async ({ box }) => {
    await makeKey(box);
    await makeKey(box, 'second');
    const names = await writeNights(box, '.age', ['seq 30', 'true'], {
      recipient: box.path('key.pub'),
      compression: 'gz',
    });

    await box.sh("arctee 'out/<unixtime>.age' -c gz --recipient key.pub --recipient second.pub --keep-last 1 -- true");

    expect([box.ls()[0], box.ls().length]).toEqual([names[0], 2]);
  });
});

test.concurrent.for([
  ['.gz', 'true | gzip'],
  ['.tar.gz', 'tar cT /dev/null'],
])(
  'a command that prints an empty %s does not displace the last export with content',
  async ([ending, line], { box }) => {
    const [name] = await writeNights(box, ending, ['echo a']);
    await box.sh(`arctee 'out/<unixtime>${ending}' --keep-last 1 -- sh -c '${line}'`);
    expect(box.ls()).toEqual([name, expect.any(String)]);
  },
);
