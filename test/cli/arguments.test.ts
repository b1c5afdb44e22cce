import { describe, expect } from 'vitest';
import { test } from '../support/box.js';

const COUNTED = "sh -c 'echo >>tries; exit 1'";

describe.concurrent("the Python arctee's option syntax is accepted", () => {
  test.for(['-r 2', '-r2', '-r=2', '--retries=2', '--retr 2', '--r=2', '--re +2', '-r 5 -r 2', '-qr2'])(
    '%s',
    async (option, { box }) => {
      await box.sh(`arctee ${option} --retry-delay 0 out/f -- ${COUNTED}`, 1);
      expect(box.read('tries')).toBe('\n\n');
    },
  );

  test.for([
    'out/f -cgz -- echo a',
    '--compression=.GZ out/f echo a',
    'out/f echo a -c gzip',
    'out/f echo --cc gzip a',
    "out/f --compression-c 'gzip -9' -- echo a",
    '-c gz -- out/f echo a',
    '-c gz -- out/f -- echo a',
  ])('%s', async (line, { box }) => expect(await box.out(`arctee ${line}; gzip -dc <out/f`)).toBe('a\n'));

  test.for([
    ['out/f printf %s, --dry-run -v -q --lock --version -x', '--dry-run,-v,-q,--lock,--version,-x,'],
    ['out/f printf %s, a -r 2 -- -r 3 --', 'a,--,-r,3,--,'],
    ["out/f -- printf %s, -h '' '$HOME' '*' 'a b' -c --", '-h,,$HOME,*,a b,-c,--,'],
    ["out/f -- A='1 2' B= sh -c 'printf %s \"$A,$B\"'", '1 2,'],
  ])('%s', async ([line, printed], { box }) => expect(await box.out(`arctee ${line}; cat out/f`)).toBe(printed));
});

test('words that are not UTF-8 reach the command unchanged', async ({ box }) => {
  box.needs('/proc/self/cmdline');
  await box.sh(
    `arctee out/f -- A=$'\\xff' sh -c 'printf %s "$A$0$1"' $'caf\\xe9\\n' 'é\\n'; printf '\\xffcaf\\xe9\\né\\\\n' | cmp - out/f`,
  );
});

test('a script without #! runs under sh, found by the PATH given to it', async ({ box }) => {
  box.write('out/script', 'echo "$1"', 0o755);
  expect(await box.out('arctee f -- PATH=out script a; cat f')).toBe('a\n');
});

test('a verb is a file name when there is a --', async ({ box }) => {
  await box.sh('arctee cat -- echo a');
  expect(box.read('cat')).toBe('a\n');
});

describe.concurrent('a usage error exits 2 before the command runs', () => {
  const options = [
    '-r 0',
    '-r x',
    '-r 1.5',
    '-r',
    '--comp gz',
    '-c rar',
    "-c ''",
    "--ccmd ''",
    `--ccmd "'"`,
    '--ccmd cat --level 1',
    '--mode 999',
    '--retry-delay soon',
    '--retry-delay 30d',
    '--timeout 0',
    '--min-size big',
    '--validate xml',
    '--mkdir=1',
    '--mkd',
    '--stdin',
    '--via-file',
    '--ok-exit 256',
    '--ok-exit 1,',
    '--max-shrink 101%',
    '--max-shrink half',
    '--every 0',
    '--latest-link out/f',
    '--latest-link r --report r',
    "--on-success ''",
    "--recipient ''",
    '--level 1',
    '--report out/f',
  ];
  test.for(options)('%s', async (option, { box }) => {
    expect(await box.err(`arctee out/f ${option} -- touch ran`, 2)).toMatch(/^(arctee: .*\n){2,3}$/);
    expect([box.has('ran'), box.ls()]).toEqual([false, []]);
  });

  test.for([
    ['', 'no PATH was given'],
    ['out/f', 'no command was given'],
    ['out/f --', 'no command was given'],
    ['-- touch ran', 'no PATH was given'],
    ['out/f -- A=b', 'the command names no program'],
    ["out/f -- ''", 'the command names no program'],
    ['out/f df -h', "-h was read as one of arctee's own options"],
    ['out/f --stdin -r 2', '--stdin cannot be retried'],
    ['cat', 'cat got too few arguments'],
    ['history a b', 'history got too many arguments'],
    ['verify --nope a', "unknown option '--nope'"],
  ])('arctee %s', async ([line, message], { box }) => {
    expect(await box.err(`arctee ${line}`, 2)).toContain(message);
  });
});

test('errors name the cause and show the command corrected, without its arguments', async ({ box }) => {
  const lines = [
    "'out/<utcnwo>.json' -r 3 -- curl SECRET",
    "'out/<utcnow.json' -- true",
    'out/f --retires 3 -- curl SECRET',
    "out/f --check 'grep SECRET' -c zstdd -- TOKEN=SECRET curl",
    'out/no/f -- true',
    'out/f sh -c SECRET',
    'out/f.gz --level 12 -- true',
    "out/f -- 'curl SECRET'",
    "out/f -r 2 --retry-delay 10ms -- sh -c 'exit 3' SECRET",
    "$'out/\\e[2J/f' -- true",
  ];
  const said = await box.out(lines.map((line) => `arctee ${line} 2>&1 || echo "[$?]"`).join('\n'));
  expect(said).not.toContain('SECRET');
  expect(said).toMatchSnapshot();
});

test('the short help fits one screen, and every verb has its own help', async ({ box }) => {
  const help = await box.out('arctee --help');
  const short = await box.out('arctee out/f -h');
  expect(short.split('\n').length).toBeLessThanOrEqual(30);
  expect(await box.out('arctee --he')).toBe(help);
  const verbs = /^ {2}(status .*)/m.exec(help)[1].split(' ');
  expect(verbs.length).toBe(12);
  for (const verb of verbs) {
    const own = await box.out(`arctee ${verb} --help`);
    expect(own).toContain(`Usage: arctee ${verb}`);
    expect((help + short + own).split('\n').filter((line) => line.length > 80)).toEqual([]);
  }
  expect(await box.out('arctee --version')).toMatch(/^arctee \d+\.\d+\.\d+\n$/);
});

test('a verb takes any number of files, with options among them', async ({ box }) => {
  await box.sh('cd out; for name in $(seq 30); do echo $name >$name; done');
  expect(await box.out('cd out; arctee cat $(seq 20) --raw $(seq 21 30)')).toBe(await box.out('seq 30'));
  await box.sh('arctee diff out/*', 2);
});
