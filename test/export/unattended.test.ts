import { describe, expect } from 'vitest';
import { test } from '../support/box.js';

describe.concurrent('guards', () => {
  test.for([
    ['--min-size 1 -- true', /the output is empty, less than --min-size 1;/],
    ['--min-size 1M -- head -c 1048575 /dev/zero', /1048575 bytes, less than --min-size 1048576/],
    ['--validate json -- true', /it is empty/],
    [`--validate json -- printf '{\\n "a": [1,}'`, /expected a value at line 2, column 10 \(byte 11\)/],
    ["--validate json -- echo '<!DOCTYPE html><title>502</title>'", /an HTML or XML page/],
    ["--validate json -- sh -c 'echo {} | iconv -t utf-16'", /it is UTF-16/],
    ["--validate jsonl -- sh -c 'echo {} | iconv -t utf-16be'", /it is UTF-16/],
    ["--validate json -- sh -c 'echo {} | gzip'", /it is gzip data/],
    ['--validate json -- echo [NaN]', /JSON has no NaN/],
    ['--validate json -- seq 2', /--validate jsonl/],
    ["--check 'grep -q SECRET' -- seq 99999", /the check 'grep' exited with status 1/],
    ['--check false -- seq 999999', /the check 'false'/],
  ])('%s', async ([line, message], { box }) => {
    expect(await box.err(`echo old >out/f.gz; arctee out/f.gz ${line}`, 65)).toMatch(message);
    expect([box.ls(), box.read('out/f.gz')]).toEqual([['f.gz'], 'old\n']);
  });

  test('good output is stored completely, even if the check stops reading', async ({ box }) => {
    expect(
      await box.out(
        "arctee out/f --min-size 1M --validate jsonl --check 'head -1' -- seq 999999; seq 999999 | cmp - out/f",
      ),
    ).toBe('');
  });

  test("a rejection is retried, and the command's own failure is reported instead of a rejection", async ({ box }) => {
    await box.sh(
      "arctee out/f -r 2 --retry-delay 0 --validate json -- sh -c '[ -e m ] && echo 1 || { touch m; echo no; }'",
    );
    await box.sh("arctee out/f --validate json --check false -- sh -c 'seq 99999; exit 22'", 22);
    expect(box.read('out/f')).toBe('1\n');
  });
});

describe.concurrent('--skip-unchanged', () => {
  const status = (box) => JSON.parse(box.read('report')).status;

  test.for(['txt', 'zst', 'gz', 'br', 'xz', 'zip', 'tar.gz', '7z'])('%s', async (extension, { box }) => {
    if (['xz', '7z'].includes(extension)) box.needs(extension);
    const run = (last) =>
      box.out(`arctee 'out/<utcnow>.${extension}' --skip-unchanged --report report --print-path -- seq ${last}`);
    const first = (await run(9999)).trim();
    await box.sh(`mv ${first} out/20200101T000000Z.${extension}`);
    expect([await run(9999), status(box)]).toEqual([`out/20200101T000000Z.${extension}\n`, 'unchanged']);
    await run(9998);
    expect([status(box), box.ls().length]).toEqual(['written', 2]);
  });

  test('compares with the newest export that is not in the future, and still prunes', async ({ box }) => {
    await box.sh('cd out; echo b >20190101T000000Z; echo a >20200101T000000Z; echo b >29990101T000000Z');
    await box.sh("arctee 'out/<utcnow>' --skip-unchanged --keep-last 1 -- echo a");
    expect(box.ls()).toEqual(['20200101T000000Z', '29990101T000000Z']);
  });

  test('decompresses what the command has compressed, and treats a damaged export as changed', async ({ box }) => {
    const line = "arctee out/f.gz --skip-unchanged --report report -- sh -c 'seq 9999 | gzip -1'";
    await box.sh(`seq 9999 | gzip -9 >out/f.gz; ${line}`);
    expect(status(box)).toBe('unchanged');
    await box.sh(`truncate -s -2 out/f.gz; ${line}; gzip -t out/f.gz`);
    expect(status(box)).toBe('written');
  });
});

describe.concurrent('side files', () => {
  test('sha256sum accepts the checksum, whatever the name; it is as private as the export, and never stale', async ({
    box,
  }) => {
    await box.sh(
      'for name in f.zip $\'a\\\\b\\nc\'; do arctee "out/$name" --checksum --mode 600 -- echo a; done; cd out; sha256sum -c *.sha256; arctee verify *c f.zip',
    );
    expect(box.mode('out/f.zip.sha256')).toBe('600');
    await box.sh('arctee out/f.zip -- false', 1);
    expect(box.has('out/f.zip.sha256')).toBe(true);
    await box.sh('arctee out/f.zip -- echo b');
    expect(box.has('out/f.zip.sha256')).toBe(false);
  });

  test('the report has every field, is written for every outcome, and contains no arguments of the command', async ({
    box,
  }) => {
    await box.sh('arctee out/f --report report -- echo SECRET');
    const time = expect.stringMatching(/^\d{4}-.*Z$/);
    expect(JSON.parse(box.read('report'))).toEqual({
      status: 'written',
      path: 'out/f',
      exitCode: 0,
      tries: 1,
      bytesIn: 7,
      bytesOut: 7,
      startedAt: time,
      finishedAt: time,
      durationMs: expect.any(Number),
      error: null,
      rescuedPath: null,
      deleted: [],
      warnings: [],
      template: box.path('out/f'),
      lastSuccessAt: time,
      failuresInARow: 0,
      successes: [time],
      failedHooks: 0,
      lastFailure: null,
      afterFailure: null,
      movedExports: [],
      lastExport: { path: expect.stringContaining('out/'), bytesIn: expect.any(Number) },
      lateAfterSeconds: null,
      minSize: null,
    });
    const endings = {
      'out/f -- false': 1,
      'out/f --timeout x -- true': 2,
      'out/f --nope -- true': 2,
      "'<x>' -- true": 2,
      'no/f -- true': 125,
      "out/f -- sh -c 'kill $PPID; sleep 60'": 143,
    };
    for (const [line, exitCode] of Object.entries(endings)) {
      await box.sh(`rm report; arctee --report report ${line} SECRET`, exitCode);
      expect(JSON.parse(box.read('report'))).toMatchObject({
        status: 'failed',
        path: null,
        exitCode,
        error: expect.any(String),
      });
      expect(box.read('report')).not.toContain('SECRET');
    }
  });

  test('a report never replaces an export or a stream', async ({ box }) => {
    await box.sh(
      "echo old >out/20200101T000000Z; arctee 'out/<utcnow>' --report out/../out/20200101T000000Z -- true",
      2,
    );
    expect(box.read('out/20200101T000000Z')).toBe('old\n');
    await box.sh('echo first >log; arctee out/f --report /dev/stdout -- true >>log');
    expect(box.read('log')).toMatch(/^first\n\{/);
  });

  test('a side file that cannot be written causes a warning, and is not left truncated', async ({ box }) => {
    await box.sh('mkdir small out/f.sha256');
    await box.mount('mount -t tmpfs -o size=8k tmpfs', 'small');
    await box.sh(
      'echo old >small/report; for i in $(seq 1000000100 1000000300); do touch out/$i-$(printf %060d 0); done',
    );
    expect(await box.err('arctee out/f --checksum --report no/report -- true')).toMatch(
      /warning: .*f\.sha256[^]*warning: .*report/,
    );
    const said = await box.err(`arctee 'out/<unixtime>-${'0'.repeat(60)}' --keep-last 1 --report small/report -- true`);
    expect([said, box.ls('small'), box.read('small/report')]).toEqual([
      expect.stringContaining('no space left'),
      ['report'],
      'old\n',
    ]);
  });
});

test('--quiet shows the last mebibyte of stderr, and only on failure', async ({ box }) => {
  expect(
    await box.err("arctee out/f -q -r 2 --retry-delay 0 -- sh -c 'echo noise >/dev/stderr; [ -e m ] || ! touch m'"),
  ).toBe('');
  await box.sh("arctee out/f -q -- sh -c 'seq 999999 >&2; exit 3' 2>said", 3);
  await box.sh('cmp <(head -n -1 said) <(seq 999999 | tail -c 1048576)');
});

test('--dry-run says what would happen and does none of it', async ({ box }) => {
  await box.sh('touch out/2020-01-0{1,2}');
  const said = await box.out(
    "arctee 'out/<utcnow:%F>' --dry-run --keep-last 2 --checksum --report report --lock -- touch ran; arctee new/f --mkdir --dry-run -- true >&2",
  );
  expect(said).toMatch(
    /^would run 'touch' .*\nwould write out\/(\S+)\nwould write out\/\1.sha256\nwould write report\nwould delete out\/2020-01-01\n$/,
  );
  expect([box.ls('.'), box.ls().length]).toEqual([['out'], 2]);
  await box.sh('arctee out/f --dry-run -- no-such-program', 127);
});
