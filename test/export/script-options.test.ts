// The options that take the place of a shell script around a job.
import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { runExport } from '../../dist/lib/index.js';
import { noise, test, until, STAGING_MODES } from '../support/box.js';

const reportOf = (box) => JSON.parse(box.read('r'));
const stamp = (secondsAgo) => Math.floor(Date.now() / 1000) - secondsAgo;

describe.concurrent('--ok-exit', () => {
  test.for([
    ["-- sh -c 'echo new; exit 24'", 0],
    ['-- echo new', 0],
    ["-- sh -c 'echo new; exit 2'", 2],
    ["--min-size 99 -- sh -c 'echo new; exit 1'", 65],
    ["--ok-exit 143 -- sh -c 'echo new; kill $$'", 143],
    ['--ok-exit 127 -- no-such-program', 127],
    ['--check false -- echo new', 65],
  ])('1,24 %s', async ([words, code], { box }) => {
    await box.sh(`echo old >out/f; arctee out/f --ok-exit 1,24 ${words}`, code);
    expect(box.read('out/f')).toBe(code === 0 ? 'new\n' : 'old\n');
  });

  test("waits for what the command's child still prints", async ({ box }) => {
    await box.sh("arctee out/f --ok-exit 1 -- sh -c '(sleep 0.3; echo late) & exit 1'");
    expect(box.read('out/f')).toBe('late\n');
  });
});

describe.concurrent('--via-file', () => {
  test.for(STAGING_MODES)('exports the file from a private folder next to the target: %s', async (way, { box }) => {
    box.useStagingMode(way);
    box.write('tool', 'cd /; echo data >"${1#--to=}"; echo "${1#--to=}"; stat -c %a "$(dirname "${1#--to=}")"', 0o755);

    const said = await box.sh("arctee out/f.db.gz --via-file -- ./tool '--to=<output>'");

    expect(said.stderr).toMatch(new RegExp(`^${box.dir}/out/\\.arctee-[^/]*/output\\.db\n700\n$`));
    expect([said.stdout, box.ls(), await box.out('gzip -dc out/*')]).toEqual(['', ['f.db.gz'], 'data\n']);
  });

  test.for([
    ['true', 65, 'wrote no file'],
    ['mkdir "$0"; touch "$0/a"; chmod 500 "$0"', 65, 'a folder'],
    ['mkfifo "$0"', 65, 'not a file'],
    ['ln -s "$PWD/out/f" "$0"', 65, 'not a file'],
    ['echo half >"$0"; exit 3', 3, 'status 3'],
    [': >"$0"', 65, '--min-size'],
    ['echo half >"$0"; exec sleep 60', 124, 'timed out'],
    ['echo half >"$0"; kill $PPID; exec sleep 60', 143, 'SIGTERM'],
  ])('leaves only the old file after: %s', async ([script, code, cause], { box }) => {
    const line = `echo old >out/f; arctee out/f --via-file --min-size 1 --timeout 3s -- sh -c '${script}' '<output>'`;
    expect(await box.err(line, code)).toContain(cause);
    expect([box.ls(), box.read('out/f')]).toEqual([['f'], 'old\n']);
  });

  test("a try does not see an earlier try's file", async ({ box }) => {
    const script = 'echo try >>"$0"; test -e second || { touch second; exit 1; }';
    await box.sh(`arctee out/f --via-file -r 2 --retry-delay 0 -- sh -c '${script}' '<output>'`);
    expect(box.read('out/f')).toBe('try\n');
  });

  test('the next run removes the temporary folder of a killed run', async ({ box }) => {
    await box.sh(`arctee out/f --via-file -- sh -c 'echo half >"$0"; kill -9 $PPID' '<output>' || true`);
    expect(box.ls()).toHaveLength(1);
    await box.sh('arctee out/f -- echo');
    expect(box.ls()).toEqual(['f']);
  });

  test("<output> gets the extension that zip needs, and -q hides the tool's messages", async ({ box }) => {
    box.needs('zip', 'unzip');
    expect(await box.err("echo a >a; arctee out/f.zip -q --via-file -- zip '<output>' a")).toBe('');
    expect(await box.out('unzip -p out/f.zip a')).toBe('a\n');
  });

  test('<output> without the option stays as it is, with a warning', async ({ box }) => {
    expect(await box.err("arctee out/f -- echo '<output>'")).toContain('add --via-file');
    expect(box.read('out/f')).toBe('<output>\n');
  });
});

describe.concurrent('--max-shrink', () => {
  test.for([
    ['50%', 500, 0],
    ['50%', 499, 65],
    ['50', 2000, 0],
    ['0%', 999, 65],
    ['100%', 0, 0],
  ])('%s, from 1000 bytes to %i', async ([percent, size, code], { box }) => {
    box.write('out/1000000000', noise(9000));
    box.write('out/1100000000', noise(1000));
    box.write('out/9000000000', noise(9000));
    await box.sh(`arctee 'out/<unixtime>' --max-shrink ${percent} -- head -c ${size} /dev/zero`, code);
  });

  test.for(['txt', 'gz', 'zip', 'tar.gz'])(
    'compares the files of .%s, tries again, and prunes nothing',
    async (format, { box }) => {
      box.write('in', noise(100_000));
      const job = `arctee 'out/<utcnow>.${format}' --max-shrink 10% --keep-last 1 -r 2 --retry-delay 0`;
      await box.sh(`${job} -- cat in; ${job} -- head -c 95000 in`);
      const before = box.ls();

      const said = await box.err(`${job} -- head -c 50000 in`, 65);

      expect(said).toMatch(/try 1 of 2 failed: the new file is 4\d\.\d KiB, and .* is 9\d\.\d KiB[^]*run once without/);
      expect(box.ls()).toEqual(before);
    },
  );
});

describe.concurrent('--every', () => {
  test.for([
    [3000, 'skipped'],
    [4000, 'written'],
    [-3000, 'written'],
  ])('1h, with an export that is %i seconds old', async ([age, status], { box }) => {
    await box.sh(`touch out/1000000000 out/${stamp(age)}`);
    await box.sh("arctee 'out/<unixtime>' --every 1h --keep-last 1 --report r -- tee ran");
    expect([reportOf(box).status, box.has('ran')]).toEqual([status, status === 'written']);
  });

  test('a skipped run is silent, deletes nothing, and names the export that it relies on', async ({ box }) => {
    const newest = `out/${stamp(60)}`;
    const job = "arctee 'out/<unixtime>' --every 1h --keep-last 1";
    await box.sh(`echo a | tee out/1000000000 >${newest}`);

    expect(await box.sh(`${job} --print-path -- echo`)).toMatchObject({ stdout: `${newest}\n`, stderr: '' });
    expect(await box.out(`${job} --dry-run -- echo`)).toBe(`would run nothing, as ${newest} is younger than --every\n`);
    expect(box.ls()).toHaveLength(2);
  });

  test('a run that has waited for the lock sees the export that was made meanwhile', async ({ box }) => {
    const job = "arctee out/f --every 1h --lock-wait 60 -- sh -c 'echo >>ran; sleep 0.5'";
    await box.sh(`${job} & ${job}; wait`);
    expect(box.read('ran')).toBe('\n');
  });
});

test('--keep-hourly keeps the newest of each hour, and counts a repeated hour as two', async ({ box }) => {
  const names = ['011000+0200', '021000+0200', '025000+0200', '021000+0100'].map((time) => `20201025T${time}`);
  await box.sh(`cd out; for name in ${names.join(' ')}; do echo a >$name; done`);

  await box.sh("TZ=Europe/Berlin arctee prune 'out/<now>' --keep-hourly 2");

  expect(box.ls()).toEqual(names.slice(2).sort());
});

describe.concurrent('--latest-link', () => {
  test('is relative, is updated after each success, and is never mistaken for an export', async ({ box }) => {
    const job = "arctee 'out/<utcnow:%Y>/<utcnow>' --latest-link links/latest --keep-last 1 --skip-unchanged";
    await box.sh(
      `mkdir -p far/away; ln -s far/away links; ${job} -- echo 1; ${job} -- echo 2; ${job} -- false || true`,
    );
    const latest = (await box.out("arctee history 'out/<utcnow:%Y>/<utcnow>' --latest")).trim();
    expect([fs.readlinkSync(box.path('links/latest')), box.read('links/latest')]).toEqual([`../../${latest}`, '2\n']);

    await box.sh(`rm links/latest; ${job} -- echo 2`);

    expect([box.ls('links'), box.read('links/latest')]).toEqual([['latest'], '2\n']);
  });

  test.for(['echo mine >latest', 'mkdir latest'])(
    'does not replace anything that is not a symlink: %s',
    async (make, { box }) => {
      expect(await box.err(`${make}; arctee out/f --latest-link latest -- echo`)).toContain('is not a symlink');
      expect([fs.lstatSync(box.path('latest')).isSymbolicLink(), box.ls()]).toEqual([false, ['f']]);
    },
  );

  test('a reader always finds a complete export behind the link', async ({ box }) => {
    const job = "arctee 'out/<utcnow:%FT%T.%f>' --latest-link latest --keep-last 2 -- echo a";
    await box.sh(job);
    let isDone = false;
    const run = box.start(`for i in $(seq 8); do ${job}; done`).done.finally(() => (isDone = true));

    await until(() => box.read('latest') !== 'a\n' || isDone);

    expect([isDone, (await run).code]).toEqual([true, 0]);
  });
});

test('the report records the last success and the number of failures since then', async ({ box }) => {
  const run = async (words) => {
    await box.sh(`arctee './out/<utcnow>' --report r ${words} || true`);
    return reportOf(box);
  };

  expect(await run('-- false')).toMatchObject({ lastSuccessAt: null, failuresInARow: 1 });
  const { finishedAt, ...success } = await run('-- echo');
  expect(success).toMatchObject({ template: `${box.dir}/out/<utcnow>`, lastSuccessAt: finishedAt, failuresInARow: 0 });
  expect(await run('--every 1h -- echo')).toMatchObject({ lastSuccessAt: finishedAt, failuresInARow: 0, tries: 0 });
  await run('-- false');
  expect(await run('--nope -- echo')).toMatchObject({ lastSuccessAt: finishedAt, failuresInARow: 2 });
});

test("a report of the first release is carried over, and the report's template works from any folder", async ({
  box,
}) => {
  const old = `${import.meta.dirname}/../compatibility/e94911a/report.json`;
  await box.sh(
    `mkdir '{odd} <dir>'; cp ${old} r; cd *odd*; touch 1000000000; arctee '<unixtime>' --report ../r -- false || true`,
  );
  const { template, lastSuccessAt } = reportOf(box);

  expect(lastSuccessAt).toBe(JSON.parse(fs.readFileSync(old)).finishedAt);
  expect(await box.out(`arctee history '${template}' --latest`)).toBe(`${box.dir}/{odd} <dir>/1000000000\n`);
});

test('history --latest fails if there is no export', ({ box }) => box.sh("arctee history 'out/<utcnow>' --latest", 1));

test('cat --raw only decompresses', async ({ box }) => {
  await box.sh('echo a >a; tar czf a.tgz a; arctee a.zip -- echo a');
  await box.sh('arctee cat --raw a.tgz | cmp - <(gzip -dc a.tgz); arctee cat --raw a.zip | cmp - a.zip');
  await box.sh('arctee cat --raw a.tgz --member a', 2);
});

test('the library accepts viaFile, okExit, maxShrink, keepHourly, every and latestLink', async ({ box }) => {
  const options = {
    path: box.path('out/<utcnow>'),
    command: ['sh', '-c', 'echo a >"$0"; exit 1', '<output>'],
    ...{ viaFile: true, okExit: [1], maxShrink: 50, keepHourly: 1, every: 3600e3, latestLink: box.path('latest') },
  };

  const statuses = [(await runExport(options)).status, (await runExport(options)).status];

  expect([statuses, box.read('latest')]).toEqual([['written', 'skipped'], 'a\n']);
});
