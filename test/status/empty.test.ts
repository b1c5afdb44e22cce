// A job that succeeds every night, and exports nothing.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { test } from '../support/box.js';
import { writeSeries } from '../support/series.js';

const EMPTY = { state: 'shrunk', reason: expect.stringContaining('empty') };
const OK = { state: 'ok', reason: null };

const rowsOf = async (box) => JSON.parse((await box.start('arctee status out --json --max-age 9d').done).stdout);
const thrice = (line) => `for run in 1 2 3; do ${line}; done`;

/** Writes exports as another tool would. Each command writes one export, the newest first. */
async function writeWith(box, ending, commands) {
  writeSeries(box, `out/db-<utcnow>${ending}`, [...commands.keys()]);
  const names = box.ls().reverse();
  await box.sh(commands.map((command, index) => `${command} >out/${names[index]}`).join('\n'));
}

describe.concurrent.for([
  ['.sql', 'cat'],
  ['.sql', 'gzip'],
  ['.gz', 'gzip'],
  ['.zst', 'zstd'],
  ['.xz', 'xz'],
  ['.bz2', 'bzip2'],
  ['.lz4', 'lz4'],
  ['.br', 'brotli'],
])('files named %s, from %s', ([ending, program]) => {
  const [nothing, oneByte] = [`true | ${program}`, `printf x | ${program}`];

  test.for([
    ['three empty files raise an alarm', [nothing, nothing, nothing], EMPTY],
    ['three files with one byte raise no alarm', [oneByte, oneByte, oneByte], OK],
  ])('%s', async ([, commands, row], { box }) => {
    box.needs(program);
    await writeWith(box, ending, commands);
    expect(await rowsOf(box)).toMatchObject([row]);
  });
});

test.concurrent.for([
  ['only two are empty', ['true | gzip', 'true | gzip', 'echo | gzip']],
  ['the newest has content again', ['echo | gzip', 'true | gzip', 'true | gzip', 'true | gzip']],
  ['they are cut short', Array(3).fill('seq 99 | gzip | head -c 12')],
])('exports are not called empty if %s', async ([, commands], { box }) => {
  await writeWith(box, '.gz', commands);
  expect(await rowsOf(box)).toMatchObject([OK]);
});

describe.concurrent.for([
  ['a dated name', "'out/<uuid4>.gz'"],
  ['a fixed name', 'out/f.gz'],
  ['a tar', "'out/<uuid4>.tar'"],
  ['--skip-unchanged', "'out/<utcnow>.gz' --skip-unchanged"],
  ['a --ccmd', "'out/<uuid4>.x' --ccmd 'sh -c \"head -c 999 /dev/zero; cat\"'"],
  ['encryption', "'out/<uuid4>.zip.age' --recipient $(age-keygen -y key)"],
  ['an upload that moves the export', "'out/<uuid4>.gz' --upload 'mv <path> far'"],
])('a job with a report and %s', ([, words]) => {
  const job = `arctee ${words} --report out/r.json`;
  const run = (box, line) => {
    if (!words.includes('age')) return box.sh(line);
    box.needs('age-keygen');
    return box.sh(`age-keygen -o key; ${line}`);
  };

  test('raises an alarm from its third empty run, until it exports something', async ({ box }) => {
    await run(box, `${job} -- true; ${job} -- true`);
    expect(await rowsOf(box)).toMatchObject([OK]);
    await box.sh(`${job} -- true; ${job} --every 1h -- true`);
    expect(await rowsOf(box)).toMatchObject([EMPTY]);
    await box.sh(`${job} -- echo a`);
    expect(await rowsOf(box)).toMatchObject([OK]);
  });

  test('may say with --min-size 0 that empty is normal', async ({ box }) => {
    await run(box, thrice(`${job} --min-size 0 -- true`));
    expect([JSON.parse(box.read('out/r.json')).minSize, await rowsOf(box)]).toMatchObject([0, [OK]]);
  });
});

test('an empty stream that the command has compressed itself is empty too', async ({ box }) => {
  await box.sh(thrice("arctee 'out/<uuid4>.gz' --report out/r.json -- sh -c 'false | gzip'"));
  expect(await rowsOf(box)).toMatchObject([EMPTY]);
});

test('a report of empty runs does not make a newer export from a run by hand count as empty', async ({ box }) => {
  await box.sh(`${thrice('arctee out/f --report out/r.json -- true')}; arctee out/f -- echo a`);
  expect([fs.statSync(box.path('out/f')).size, await rowsOf(box)]).toMatchObject([2, [OK]]);
});
