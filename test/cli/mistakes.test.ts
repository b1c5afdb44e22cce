// Common mistakes in a command line. If the line can still make an export, arctee makes it and prints a warning.
import { hostname } from 'node:os';
import { describe, expect } from 'vitest';
import { test } from '../support/box.js';

describe.concurrent('a path that only looks like a template is used as typed, and a correction is suggested', () => {
  test.for([
    ['<utc_now>', '<utcnow>'],
    ['<utc-now:%F>', '<utcnow:%F>'],
    ['<utcnow %F>', '<utcnow:%F>'],
    ['<%Y-%m>', '<utcnow:%Y-%m>'],
    ['<host_name>-<date_time>', '<hostname>-<utcnow>'],
    ['%F', '<utcnow:%F>'],
    ['%Y%m%dT%H%M', '<utcnow:%Y%m%dT%H%M>'],
    ['$(date)', '<utcnow>'],
    ['$(date +%F)', '<now:%F>'],
    ['`date -u +"%Y-%m"`', '<utcnow:%Y-%m>'],
    ['$USER-$(hostname)', '<user>-<hostname>'],
  ])('%s', async ([typed, meant], { box }) => {
    const said = await box.err(`arctee 'out/a-${typed}.json' --report r -- echo`);

    expect(box.ls()).toEqual([`a-${typed}.json`]);
    expect(said).toContain(`Try: arctee 'out/a-${meant}.json' ...`);
    expect(JSON.parse(box.read('r')).warnings).toHaveLength(1);
  });

  test.for([
    ['out/<utcnow:%%F>', "Try: arctee 'out/<utcnow:%F>'"],
    ['out/{now:%%Y-%%m}', "Try: arctee 'out/{now:%Y-%m}'"],
    ['out/<utcnow:\\%F>', "Try: arctee 'out/<utcnow:%F>'"],
    ['$HOME/f', "Try: arctee '~/f'"],
    ['$BACKUPS/f', 'in double quotes'],
    ['s3://key:SECRET@bucket/f.gz', 'Try: arctee /exports/f.gz'],
    ['me@host:f', 'only to this machine'],
  ])('%s', async ([path, advice], { box }) => {
    const said = await box.err(`arctee '${path}' --mkdir -- echo`);
    expect([said.includes(advice), said.includes('SECRET')], said).toEqual([true, false]);
  });

  test.for(['<<utcnow>>', '100%done', '%d0%bf%D0%F0%9F', 'a%20b', '<a b>', '<->', '5$', '<utcnow:%F-100%%>', '{{x}}'])(
    '%s is not a mistake, and gets no warning',
    async (name, { box }) => expect(await box.err(`arctee 'out/${name}' -- echo`)).toBe(''),
  );
});

describe.concurrent('an extension of a format that the file does not have', () => {
  test.for(['age', 'gpg', 'GPG', 'enc', 'rar', 'bz3', 'sz'])('.%s is written, with a warning', async (end, { box }) => {
    expect(await box.err(`arctee out/f.sql.${end} -- echo a`)).toMatch(/warning: .* but plain text\. .*--\w+/);
    expect(box.read(`out/f.sql.${end}`)).toBe('a\n');
  });

  test.for(['-c gz -- echo', '--ccmd gzip -- echo', "-- printf 'PGDMP\\1\\16\\0\\4\\10\\377\\0\\0\\0'"])(
    'binary data that is not encrypted also gets a warning: %s',
    async (words, { box }) => expect(await box.err(`arctee out/f.gpg ${words}`)).toContain('is not encrypted'),
  );

  test.for([
    ['gpg', '-----BEGIN PGP MESSAGE-----'],
    ['gpg', '\\x84\\x5e\\x03\\x91\\xfe\\xa0\\xc0\\xff'],
    ['enc', 'U2FsdGVkX1'],
    ['age', 'age-encryption.org/v1'],
  ])('there is no warning if the command writes .%s itself: %s', async ([end, start], { box }) => {
    expect(await box.err(`arctee out/f.${end} -- printf -- '${start}'`)).toBe('');
  });
});

describe.concurrent('--report', () => {
  test.for([
    ['--report $UNSET db.json -- echo new', 2],
    ['--report $UNSET db.json', 2],
    ['--report $UNSET db.json echo no-such-app', 127],
    ['out/f --report db.json --nope -- echo', 2],
    ['out/f --report db.json -r 0 -- echo', 2],
  ])('does not overwrite a file that is not a report: %s', async ([words, code], { box }) => {
    box.write('db.json', '{"status": "precious"}');
    const said = await box.err(`arctee ${words}`, code);
    expect([box.read('db.json'), said]).toEqual(['{"status": "precious"}', expect.stringContaining('left it alone')]);
  });

  test.for(['true', 'touch r', 'arctee out/f --report r -- echo'])(
    'records a usage error as a failure, after: %s',
    async (before, { box }) => {
      await box.sh(`${before}; arctee out/f --retires 3 --report r -- echo`, 2);
      expect(JSON.parse(box.read('r'))).toMatchObject({ status: 'failed', exitCode: 2 });
    },
  );
});

test('every --check runs', async ({ box }) => {
  await box.sh('arctee out/f --check false --check true -- echo a', 65);
  await box.sh("arctee out/f --check 'tee one' --check 'tee two' -- echo a");
  expect([box.read('one'), box.read('two')]).toEqual(['a\n', 'a\n']);
});

test('the last --ccmd wins, with a warning', async ({ box }) => {
  expect(await box.err("arctee out/f --ccmd gzip --ccmd 'tr a b' -- echo a")).toContain('only the last --ccmd');
  expect(box.read('out/f')).toBe('b\n');
});

test('a pipe in a CMD gets a warning, unless it is quoted', async ({ box }) => {
  expect(await box.err("arctee out/f --ccmd 'cat | cat' -- echo a", 125)).toMatch(/no shell reads --ccmd.*pipefail/);
  expect(await box.err(`arctee out/f --check "grep -E 'a|b'" --ccmd 'tr a \\|' -- echo a`)).toBe('');
});

describe.concurrent('a first word that may be a verb or a file name', () => {
  const DATA = "echo 'touch ran' | tee dump.sql plain.sql dump >job.sh; gzip -k dump.sql; chmod 755 dump* job.sh";

  test.for([
    'verify -- ./dump.sql',
    'verify -- ./dump',
    'verify -- ./dump.sql.gz',
    'cat -- plain.sql',
    'verify ./dump.sql -- ./plain.sql',
    '-v verify ./dump.sql',
    'verfy ./dump.sql',
  ])('arctee %s never runs the file', async (words, { box }) => {
    expect(await box.err(`${DATA}; arctee ${words}`, 2)).toContain('would run the file');
    expect([box.has('ran'), box.has('verify')]).toEqual([false, false]);
  });

  test.for([
    ['list -- ./job.sh', 'list'],
    ['./verify -- ./dump.sql', 'verify'],
    ['data ./dump', 'data'],
    ['help echo a', 'help'],
    ['help -r 2 A=1 echo a', 'help'],
    ['help --stdin', 'help'],
    ['help -- cat', 'help'],
  ])('arctee %s is an export', async ([words, file], { box }) => {
    await box.sh(`${DATA}; arctee ${words}`);
    expect(box.has(file)).toBe(true);
  });

  test('help is a verb', async ({ box }) => {
    expect(await box.out('arctee help')).toBe(await box.out('arctee --help'));
    expect(await box.out('arctee help cat')).toBe(await box.out('arctee cat --help'));
    expect(await box.err('arctee help prnue', 2)).toContain('Did you mean prune?');
  });

  test.for([
    ["histroy 'out/<utcnow>'", 127, 'history'],
    ["prnue --keep-daily 7 'out/<utcnow>'", 2, 'prune'],
    ['fromats', 2, 'formats'],
    ['--all verify f', 2, 'verify'],
  ])('arctee %s suggests the verb', async ([words, code, verb], { box }) => {
    expect(await box.err(`arctee ${words}`, code)).toContain(`Did you mean the verb ${verb}?`);
  });
});

test.concurrent.for([
  ['out/f --keep 7 -- true', 'out/f --keep-last 7 -- true'],
  ['out/f --keep 7d -- true', 'out/f --keep-within 7d -- true'],
  ['out/f --retry 3 -- true', 'out/f --retries 3 -- true'],
  ['out/f --retry=5s -- true', 'out/f --retry-delay 5s -- true'],
  ['out/f -timeout 5 -- true', 'out/f --timeout 5 -- true'],
  ['--dryrun out/f -- true', '--dry-run out/f -- true'],
  ['extract a.zip --dir x', 'extract a.zip --to x'],
])('arctee %s suggests %s', async ([typed, meant], { box }) => {
  expect(await box.err(`arctee ${typed}`, 2)).toContain(`Try: arctee ${meant}\n`);
});

test('if a template has exports only from other hosts, the hint names those hosts', async ({ box }) => {
  await box.sh('mkdir out/{old-box,nas.lan,empty}; touch out/{old-box,nas.lan}/db-20200101T000000Z');
  const hint = `<hostname> is '${hostname()}' here, but there are exports of 'nas.lan', 'old-box'.`;

  for (const [verb, code] of [
    ['cat', 1],
    ['verify', 1],
    ['diff', 2],
    ['history', 0],
    ['prune --keep-last 1', 0],
  ]) {
    expect(await box.err(`arctee ${verb} 'out/<hostname>/db-<utcnow>'`, code)).toContain(hint);
  }
});

test.concurrent.for([
  "missing/f --ccmd 'PASS=SECRET cat' -- echo",
  "missing/f --check='PASS=SECRET' -- echo",
  "missing/f -- 'A=1 curl SECRET' ./x",
  "out/f --ccmd 'PASS=SECRET no-such-program' -- echo",
  `out/f --ccmd "'gpg SECRET'" -- echo`,
  `out/f --check "grep 'SECRET" -- echo`,
  "out/f -v --report /dev/stderr -- 'curl SECRET'",
  "out/f --dry-run -- ' curl SECRET'",
  'out/f -v -- my-token=SECRET curl',
  'out/f --retires 3 --token SECRET -- curl',
  'out/f --token=SECRET -- curl',
  'out/f -pSECRET -- curl',
  'out/f -- $UNSET https://user:SECRET@example.org/',
  "out/f --chek 'grep SECRET' -- curl",
])('no message shows the secret in: arctee %s', async (words, { box }) => {
  const said = await box.out(`! arctee ${words} 2>&1`);
  expect(said).toMatch(/^arctee: /m);
  expect(said).not.toContain('SECRET');
});

test("an argument that equals clipanion's end-of-input marker reaches the command", async ({ box }) => {
  expect(await box.out("arctee out/f -- printf %s $'\\001'; cat out/f")).toBe('\x01');
});
