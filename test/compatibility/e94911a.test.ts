// What the first release (commit e94911a) offered, which every later release must keep. Never remove anything here.
// That release wrote the files in e94911a/: those in exports/ from `seq 100`, and those in doubtful/ as DOUBTFUL says.
import fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect } from 'vitest';
import * as library from '../../dist/lib/index.js';
import { ROOT, test } from '../support/box.js';
import { expectCompleteExport, exportsIn, typesOf } from '../support/released.js';

const RELEASED = join(import.meta.dirname, 'e94911a');

/** Unusual exports. Each row has a name, the exported command, and a shell line that must restore the file `$f`. */
const DOUBTFUL = [
  ['pixz.tar.xz', 'tar c -Ipixz d', 'arctee verify $f; arctee extract $f --to x; cmp x/d/a d/a'],
  ['two.tar.gz', 'tar cz d; tar cz b', 'arctee cat $f | tar -xiO | cmp - <(cat d/a b)'],
  ['text.tar', 'tar c d; echo Backup finished', 'arctee cat $f | cmp - $f; arctee extract $f --to x; cmp x/d/a d/a'],
  ['text.gz', 'seq 100 | gzip; echo Backup finished', '{ arctee cat $f || true; } | cmp - d/a'],
  ['patch.zst', 'zstd -qc --patch-from=old new', 'zstd -dc --patch-from=old $f | cmp - new'],
];

test.concurrent.for(exportsIn(`${RELEASED}/exports`))('the export %s is restored by its template', (name, { box }) =>
  expectCompleteExport(box, `${RELEASED}/exports`, name),
);

test.concurrent.for(DOUBTFUL)(
  'the command for %s still makes an export, and both the old and the new export restore',
  async ([name, command, restore], { box }) => {
    box.needs(...({ 'pixz.tar.xz': ['pixz', 'xz'], 'patch.zst': ['zstd'] }[name] ?? []));
    await box.sh('mkdir d; seq 100 >d/a; seq 5 >b; seq 3000 >old; seq 3001 >new');

    await box.sh(`arctee out/${name} -- sh -c '${command}'`);

    for (const folder of ['out', `${RELEASED}/doubtful`]) await box.sh(`rm -rf x; f=${folder}/${name}; ${restore}`);
  },
);

describe.concurrent('the options of e94911a', () => {
  test.for([
    '-r 2 --retry-delay 1s --retry-max-delay 1m -c gz --level 1 --threads 1 -q',
    '--retries 2 --compression .GZ --mkdir --mode 600 --no-clobber --quiet -v',
    '--ccmd gzip --timeout 1h30m --lock --lock-wait 5 --verbose',
    "--compression-cmd 'gzip -1' --min-size 1 --validate jsonl --check 'grep -q 1' --skip-unchanged",
    '--keep-last 1 --keep-daily 1 --keep-weekly 1 --keep-monthly 1 --keep-yearly 1 --keep-within 2d',
    '--checksum --report r --print-path --validate=JSON --min-size=0.001k',
  ])('%s', async (options, { box }) => {
    const said = await box.err(`arctee 'out/<utcnow>.gz' ${options} -- echo 1234`);
    expect([said.includes('warning'), await box.out('gzip -dc out/*.gz')]).toEqual([false, '1234\n']);
  });

  test.for([
    ['echo a | arctee out/f --stdin; cat out/f', /^a\n$/],
    ['arctee out/f --dry-run -- echo; ls out', /would write out\/f\n$/],
    ['arctee --version', /^arctee \d/],
    ['arctee -h; arctee --help', /^Usage[^]*Usage/],
    ['arctee --completion bash; arctee --completion zsh', /complete -o[^]*#compdef/],
    ['arctee formats', /gzip +\.gz/],
    ['arctee cat a.tar --member a', /^1\n$/],
    ["arctee verify 'out/<unixtime>.gz' --all --max-age 9999w -v --verbose 2>&1", /2 ok/],
    ["arctee diff 'out/<unixtime>.gz'; arctee diff a out/1600000000.gz; echo same", /same/],
    ['arctee repack a.tar --to tar.gz --remove --level 1 --threads 1; ls a.*', /^a.tar.gz\n$/],
    ["arctee prune 'out/<unixtime>.gz' --keep-last 1 --keep-daily 1 --keep-weekly 1 --dry-run", /would delete/],
    ["arctee prune 'out/<unixtime>.gz' --keep-monthly 1 --keep-yearly 1 --keep-within 1d", /1 deleted/],
    ['arctee extract a.tar --to x --subdir --remove --max-size 1M; cat x/a/a', /^x\/a\n1\n$/],
  ])('%s', async ([line, printed], { box }) => {
    await box.sh('echo 1 >a; tar cf a.tar a');
    if (line.includes('<unixtime>')) await box.sh('gzip <a | tee out/1600000000.gz >out/1700000000.gz');
    expect(await box.out(line)).toMatch(printed);
  });
});

describe.concurrent('the exit codes of e94911a', () => {
  test.for([
    [7, "out/f -- sh -c 'exit 7'"],
    [2, 'out/f --nope -- true'],
    [65, 'out/f --min-size 1 -- true'],
    [73, 'a --no-clobber -- true'],
    [75, 'out/f --lock -- arctee out/f --lock -- true'],
    [124, 'out/f --timeout 10ms -- sleep 60'],
    [125, 'missing/f -- true'],
    [126, 'out/f -- ./a'],
    [127, 'out/f -- no-such-program'],
    [143, "out/f -- sh -c 'kill $$'"],
    [1, 'verify missing'],
    [1, 'diff a b'],
    [2, 'diff a missing'],
    [2, 'history'],
  ])('%i: arctee %s', ([code, words], { box }) => box.sh(`echo 1 >a; echo 2 >b; arctee ${words}`, code));
});

test('the report and --json keep the fields of e94911a, and their types', async ({ box }) => {
  const report = JSON.parse(fs.readFileSync(`${RELEASED}/report.json`, 'utf8'));

  await box.sh(`cp ${RELEASED}/report.json r; arctee 'out/<utcnow>.tar' --report r -- echo`);
  const [entry] = JSON.parse(await box.out("arctee history 'out/<utcnow>.tar' --json"));
  const [member] = JSON.parse(await box.out("arctee list 'out/<utcnow>.tar' --json"));

  expect(typesOf(JSON.parse(box.read('r')))).toMatchObject(typesOf(report));
  expect(typesOf(entry)).toMatchObject({ path: 'String', time: 'String', size: 'Number', future: 'Boolean' });
  expect(member).toMatchObject({ type: 'file', size: 1, mode: 0o644, target: null });
  expect(typesOf(member)).toMatchObject({ name: 'String', mtime: 'String' });
});

test('the library keeps the exports of e94911a', () => {
  const values = 'ArcteeError extractArchive listArchive listExports readExport runExport verifyExports';
  const types =
    'ArchiveMember ErrorKind ExportEntry ExportEvent ExportOptions ExportOutcome ExportReport Extracted ' +
    'ExtractOptions ReadOptions Verification VerifyOptions';
  const declared = fs.readFileSync(join(ROOT, 'dist/types/index.d.ts'), 'utf8').match(/\w+/g);

  expect(Object.keys(library)).toEqual(expect.arrayContaining(values.split(' ')));
  expect(declared).toEqual(expect.arrayContaining(types.split(' ')));
});

test('runExport takes every option of e94911a', async ({ box }) => {
  const tries = { retries: 2, retryDelay: 1, retryMaxDelay: 2, timeout: 60_000, lock: true, lockWait: 1 };
  const file = { compression: 'gz', level: 1, threads: 1, mkdir: true, mode: 0o600, noClobber: true, checksum: true };
  const guards = { minSize: 1, validate: 'json', check: ['cat'], skipUnchanged: true };
  const keep = { keepLast: 1, keepDaily: 1, keepWeekly: 1, keepMonthly: 1, keepYearly: 1, keepWithin: 86400e3 };
  const rest = { stdin: false, quiet: true, dryRun: false, report: box.path('r'), onEvent() {} };
  const job = { path: box.path('out/<utcnow>'), command: ['echo', '1'], signal: new AbortController().signal };

  const outcome = await library.runExport({ ...job, ...tries, ...file, ...guards, ...keep, ...rest });
  const filtered = await library.runExport({ ...job, path: box.path('f'), compressionCmd: ['cat'], check: null });

  expect(outcome).toMatchObject({ status: 'written', exitCode: 0, error: null, warnings: [], stderr: Buffer.of() });
  expect(filtered).toMatchObject({ status: 'written', bytesOut: 2 });
});
