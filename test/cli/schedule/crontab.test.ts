import fs from 'node:fs';
import { describe, expect } from 'vitest';
import { test, until } from '../../support/box.js';
import { makeKey } from '../../support/age.js';
import { asCron } from '../../support/cron.js';
import { sampleWords } from './words.js';

const PRINT = "printf '%s\\0'";

describe.concurrent('any arguments reach the command unchanged under a real', () => {
  test.for([
    ['Debian cron', 'cron', '@reboot', 'crontab lines; exec cron -f'],
    // BusyBox 1.35 crashes on @reboot, so this test waits for the next minute.
    [
      'BusyBox crond',
      'busybox',
      '* * * * *',
      'cp lines /var/spool/cron/crontabs/root; exec busybox crond -f -L /dev/null',
    ],
  ])('%s', async ([, program, time, start], { box }) => {
    box.needs('root', 'unshare', 'mount', 'crontab', program);
    const samples = sampleWords(16);
    const odd = String.raw`$'caf\xe9'`;
    await box.sh(
      `mkdir "it's 100% #1"; cd it*; ` +
        samples
          .map(({ typed }, index) => `arctee ../out/${index} --schedule 03:15 -- ${PRINT} ${typed} >>../printed`)
          .join('\n') +
        `\narctee ../out/odd --schedule monthly -- ${PRINT} ${odd} >>../printed`,
    );
    box.write('lines', box.read('printed').replace(/^(\S+ ){5}/gm, `${time} `));
    // The daemon gets a spool, a /run and an /etc/crontab of its own.
    box.write(
      'daemon',
      `for folder in /run /var/spool/cron /etc/cron.d; do mount -t tmpfs none $folder; done
      mount --bind /dev/null /etc/crontab; mkdir /var/spool/cron/crontabs; crontab printed; ${start}`,
    );

    box.start('exec unshare --mount --pid --fork --mount-proc --kill-child sh -e daemon');
    await until(() => box.ls().filter((name) => !name.startsWith('.')).length > samples.length, 120_000);

    for (const [index, { words }] of samples.entries())
      expect(box.read(`out/${index}`).split('\0')).toEqual([...words, '']);
    expect(fs.readFileSync(box.path('out/odd'), 'latin1')).toBe('caf\xe9\0');
  });
});

test('the line has the current folder, PATH, HOME and umask, and nothing is written until it runs', async ({ box }) => {
  box.write('../tools/tool', '#!/bin/sh\nhelper "$@"', 0o755);
  box.write('../tools/helper', '#!/bin/sh\necho "$@"', 0o755);
  const job = "arctee '~/new/<utcnow:%F>' --mkdir -r3 --max-shrink=50% --report out/r --on-failure 'touch failed'";

  const { stdout, stderr } = await box.sh(`umask 077; HOME=$PWD ${job} --schedule 3:05 tool --schedule`);

  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/^5 3 \* \* \* .*\n$/),
    expect.stringContaining('crontab -e'),
  ]);
  expect([box.ls('.'), box.ls()]).toEqual([['out'], []]);
  expect(await box.sh(asCron(box, stdout))).toMatchObject({ stdout: '', stderr: '' });
  const [name] = box.ls('new');
  expect([box.read(`new/${name}`), box.mode(`new/${name}`), box.ls()]).toEqual(['--schedule\n', '600', ['r']]);
});

test('the default minute depends on the template', async ({ box }) => {
  const times = await box.out(`for job in 'a hourly' 'a daily' 'a weekly' 'a monthly' 'b daily'; do
    set -- $job; arctee "out/$1-<utcnow>" --schedule $2 -- true | cut -d' ' -f1-5; done`);

  const [, a, b] = /^(\d+) \* \* \* \*\n\1 4 \* \* \*\n\1 4 \* \* 0\n\1 4 1 \* \*\n(\d+) 4 \* \* \*\n$/.exec(times);
  expect(a).not.toBe(b);
});

test.concurrent.for([
  ['1min', /^\* \* \* \* \* /],
  ['15min', /^(\d|1[0-4])-59\/15 \* \* \* \* /],
  ['60m', /^\d+ \* \* \* \* /],
  ["'3 hours'", /^\d+ 1-23\/3 \* \* \* /],
  ['1d', /^\d+ 4 \* \* \* /],
])('the interval %s makes a line that crontab accepts', async ([when, fields], { box }) => {
  box.needs('crontab');
  expect(await box.out(`arctee out/f --schedule ${when} -- true >line; crontab -n line; cat line`)).toMatch(fields);
});

test.concurrent.for(['7min', '5h', '90min', '30s', '0min', '2d', '3600', '1M'])(
  '%s is refused as an interval',
  async (when, { box }) => {
    expect(await box.err(`arctee out/f --schedule ${when} -- true`, 2)).toContain('divide the hour');
  },
);

test('the job follows the symlink by which the folder was entered, and ignores a stale PWD', async ({ box }) => {
  await box.sh('mkdir v1 v2; ln -s v1 current; for v in v1 v2; do echo "echo $v" >$v/tool; chmod +x $v/tool; done');
  const job = `arctee ${box.path('out/f')} --schedule daily -- tool`;

  const line = await box.out(`cd current; PATH=.:$PATH ${job}`);
  const stale = await box.out(`cd v2; PATH=.:$PATH env PWD=${box.dir} ${job}`);

  expect(await box.out(`ln -sfn v2 current; rm -r v1; ${asCron(box, line)}; cat out/f`)).toBe('v2\n');
  expect(stale).toContain(`cd ${box.path('v2')} &&`);
});

test('the job enters a folder whose name is not UTF-8', async ({ box }) => {
  const line = await box.out(String.raw`mkdir $'caf\xe9'; cd caf*; echo a >in; arctee f --schedule daily -- cat in`);
  expect(await box.out(`${asCron(box, line)}; cat caf*/f`)).toBe('a\n');
});

test("the alarm runs its hook when its folder's disk is missing", async ({ box }) => {
  const hook = `--on-failure 'tee ${box.path('told')}'`;
  const line = await box.out(`cd out; arctee status . -q ${hook} --schedule daily`);

  await box.sh(`rmdir out; ${asCron(box, line)}`, 1);

  expect(box.read('told')).toContain(`cannot look at '${box.path('out')}/.'`);
});

describe.concurrent('a scheduled verb', () => {
  const TEMPLATE = "'out/<utcnow:%F>'";
  const FILES = 'touch out/2020-01-0{1,2,3}';

  test.for([
    [`prune ${TEMPLATE} --keep-last 1`, 5, 1],
    [`verify ${TEMPLATE} --all`, 7, 3],
  ])('does nothing until cron runs it, and then prints nothing: %s', async ([words, hour, left], { box }) => {
    const line = await box.out(`${FILES}; arctee ${words} --schedule daily`);
    expect([line.split(' ')[1], box.ls().length]).toEqual([String(hour), 3]);

    expect(await box.sh(asCron(box, line))).toMatchObject({ stdout: '', stderr: '' });
    expect(box.ls()).toHaveLength(left);
    expect(await box.err(`rm -r out; ${asCron(box, line)}`, 1)).toContain('out');
  });

  test('never starts in the same minute as its export', async ({ box }) => {
    const lines = await box.out(
      `arctee ${TEMPLATE} --schedule 5min -- true; arctee verify ${TEMPLATE} --schedule 5min`,
    );
    const [first, second] = lines.match(/^\d+/gm);
    expect(first).not.toBe(second);
  });

  test.for([
    [`prune ${TEMPLATE}`, 2, 'needs a rule'],
    [`prune ${TEMPLATE} --keep-last 1 --dry-run`, 2, 'never delete'],
    [`compact ${TEMPLATE} --dry-run`, 2, 'never compact'],
    [`compact ${TEMPLATE} --level 99`, 2, 'level'],
    ["compact 'out/<utcnow:%d>'", 2, 'year and month'],
    ["compact 'missing/<utcnow>'", 1, 'missing'],
    ['verify missing', 1, 'missing'],
    ['verify <(echo)', 2, 'descriptor'],
    ['verify out --identity no-such-key', 2, 'no-such-key'],
  ])('is refused: %s', async ([words, code, message], { box }) => {
    const { stdout, stderr } = await box.sh(`${FILES}; arctee ${words} --schedule daily`, code);
    expect([stdout, stderr, box.ls().length]).toEqual(['', expect.stringContaining(message), 3]);
  });

  test.for([
    [`prune ${TEMPLATE} --keep-within 6m`, '6mo for months'],
    ["verify 'out/typo-<utcnow>'", 'no exports yet'],
    ['status out -q --on-failure no-such-tool', 'no-such-tool'],
  ])('gets a warning: %s', async ([words, warning], { box }) => {
    expect(await box.err(`${FILES}; arctee ${words} --schedule daily`)).toContain(warning);
  });
});

test.concurrent.for([
  ['daily', '', '--report FILE in that folder, and --late-after 2d'],
  ['15min', '--report out/r', 'add --late-after 30m'],
  ['hourly', '--report out/r --every 1d', 'add --late-after 2d'],
  ['monthly', '--report out/r', 'add --late-after 33d'],
])('the hint for --late-after fits %s %s', async ([when, options, hint], { box }) => {
  expect(await box.err(`arctee out/f --schedule ${when} ${options} -- true`)).toContain(hint);
});

test('a job with all the recommended options gets next steps, but no hints', async ({ box }) => {
  box.write('../tools/crontab', '', 0o755);
  const job = `arctee ${box.dir}/out/f --report ${box.dir}/r --late-after 2d --on-failure true`;

  const said = await box.err(`cd /; ${job} --schedule daily -- true | cat`);

  const lines = said.split('\n').filter((line) => !line.includes('version manager'));
  expect(lines).toEqual(
    [/MAILTO/, /it will run/, /schedule an alarm/, /^$/].map((line) => expect.stringMatching(line)),
  );
});

test('the alarm can be scheduled too, and prints only a problem', async ({ box }) => {
  const job = "arctee 'out/<utcnow>' --report out/r.json --";
  const line = await box.out(`${job} echo; arctee status out -q --exclude '*.log' --schedule 09:00`);

  expect(await box.out(asCron(box, line))).toBe('');
  expect(await box.out(`${job} false || ${asCron(box, line)}`, 1)).toContain('the last run failed');
});

test('a PATH that is too long is cut down to what the line needs', async ({ box }) => {
  box.write('../tools/tool', '#!/usr/bin/env own-shell\necho ran', 0o755);
  await box.sh('mkdir shells unused-{100..199}; ln -s /bin/sh shells/own-shell');

  const { stdout, stderr } = await box.sh(
    'PATH=$(printf %s: $PWD/unused-*)$PWD/shells:$PATH arctee out/f --schedule daily -- nice tool',
  );

  expect(stderr).toContain('PATH is too long');
  expect(await box.out(`${asCron(box, stdout)}; cat out/f`)).toBe('ran\n');
});

test("the longest line is the longest that Debian's crontab accepts", async ({ box }) => {
  box.needs('crontab');
  const schedule = (length) => `PATH=${box.tools} arctee out/f --schedule 1:00 -- /bin/echo ${'x'.repeat(length)}`;
  const room = 998 - ((await box.out(schedule(1))).length - '0 1 * * * x\n'.length);

  await box.sh(`${schedule(room)} >line; crontab -n line`);
  await box.sh('sed -i s/$/x/ line; crontab -n line', 1);
  expect(await box.err(schedule(room + 1), 2)).toMatch(/too long[^]*--units/);
});

describe.concurrent('a job that would fail when scheduled is refused, with nothing written and no hook run', () => {
  test.for([
    ['missing/f -- echo', 125, 'does not exist'],
    ['out/f -- no-such-tool', 127, 'not found'],
    ['old --every 1d -- no-such-tool', 127, 'not found'],
    ['out/f --upload no-such-tool -- echo', 127, 'not found'],
    ['out/f -- ./windows.sh', 127, 'Windows line endings'],
    ['out/f.age --recipient no-such-key -- echo', 2, 'cannot read'],
    ['out/f.age --recipient key.pub --skip-unchanged --identity no-such-key -- echo', 2, 'cannot read'],
    ['out/f.age --recipient <(cat key.pub) -- echo', 2, 'descriptor'],
    ['out/f -- cat <(echo)', 2, 'descriptor'],
    ['out/f --stdin', 2, 'no stdin'],
    ['out/f --dry-run -- echo', 2, 'never export'],
    ["out/f -- echo $'a\\nb'", 2, 'newline'],
    ['out/f --schedule 24:00 -- echo', 2, 'such as 03:15'],
    ['out/f --nope -- echo', 2, 'unknown option'],
  ])('%s', async ([words, code, message], { box }) => {
    await makeKey(box);
    box.write('windows.sh', '#!/bin/sh\r\necho\r\n', 0o755);
    box.write('old', '');

    const result = await box.sh(`arctee --schedule daily --report out/r --on-failure 'touch out/hook' ${words}`, code);

    expect([result.stdout, result.stderr, box.ls()]).toEqual(['', expect.stringContaining(message), []]);
  });

  test('status of a missing folder', async ({ box }) => {
    expect(await box.sh('arctee status missing -q --schedule daily', 1)).toMatchObject({ stdout: '' });
  });
});

describe.concurrent('--schedule warns', () => {
  test.for([
    ['PATH=$PWD/.nvm/v20/bin:$PATH arctee out/f', 'version manager'],
    ['ARCTEE_IDENTITY=key arctee out/f', 'ARCTEE_IDENTITY will not'],
    ["arctee 'out/<now>'", 'will not get TZ'],
    ['echo >in; <in arctee out/f', 'gets no stdin'],
    ['arctee out/f --report missing/r', "'missing' does not exist"],
    ['arctee out/f --on-failure no-such-hook', 'no-such-hook'],
  ])('for %s', async ([start, warning], { box }) => {
    box.needsOwnNode();
    await box.sh('mkdir -p .nvm/v20/bin; ln -s $(command -v node) .nvm/v20/bin');
    expect(await box.err(`${start} --schedule daily -- echo`)).toContain(warning);
    expect(await box.err('arctee out/f --schedule daily -- echo')).not.toContain(warning);
  });

  test.for([
    ['Europe/Berlin', '02:30', '02:30'],
    ['Europe/Berlin', '03:00', undefined],
    ['Europe/Berlin', '01:59', undefined],
    ['Europe/Berlin', '2h', expect.stringMatching(/^02:/)],
    ['Europe/Berlin', 'hourly', undefined],
    ['Europe/London', '01:00', '01:00'],
    ['Australia/Lord_Howe', '02:29', '02:29'],
    ['Australia/Lord_Howe', '02:30', undefined],
    ['EST5EDT,M3.2.0/0,M11.1.0', '00:15', '00:15'],
    ['UTC', '02:30', undefined],
  ])('of a time that the clocks skip: %s, %s', async ([zone, when, skipped], { box }) => {
    box.needs('/usr/share/zoneinfo/Europe/Berlin');
    const said = await box.err(`TZ=${zone} arctee out/f --schedule ${when} -- echo`);
    expect(/(\S+) does not exist on the night when the clocks/.exec(said)?.[1]).toEqual(skipped);
  });

  test('of a current folder under /tmp', async ({ box }) => {
    const job = `arctee ${box.path('out/f')} --schedule daily -- echo`;
    expect(await box.err(`cd $(mktemp -d /tmp/arctee-test-XXXXXX); ${job}; rmdir $PWD`)).toContain('under /tmp');
    expect(await box.err(`cd /; ${job}`)).not.toContain('under /tmp');
  });

  test('of a missing mailer', async ({ box }) => {
    const hasOwn = fs.existsSync('/usr/sbin/sendmail') || fs.existsSync('/usr/lib/sendmail');
    expect((await box.err('arctee out/f --schedule daily -- echo')).includes('no mailer')).toBe(!hasOwn);
    box.write('../tools/sendmail', '', 0o755);
    expect(await box.err('arctee out/f --schedule daily -- echo')).not.toContain('no mailer');
  });
});
