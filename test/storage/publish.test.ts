import fs from 'node:fs';
import { beforeEach, describe, expect } from 'vitest';
import { noise, test, STAGING_MODES } from '../support/box.js';

describe.concurrent.for(STAGING_MODES)('staged %s', (staging) => {
  beforeEach(({ box }) => void box.useStagingMode(staging));

  test('the mode comes from the umask, from the replaced file, or from --mode', async ({ box }) => {
    await box.sh(`(umask 027; arctee out/new -- true); touch out/{kept,set}; chmod 604 out/{kept,set}
      arctee out/kept -- true; (umask 077; arctee out/set --mode 660 -- true); arctee out/none --mode 0 -- true`);
    expect(['new', 'kept', 'set', 'none'].map((name) => box.mode(`out/${name}`))).toEqual(['640', '604', '660', '0']);
  });

  test('the owner is kept where permitted', async ({ box }) => {
    const nobody = box.asNobody();
    await box.sh(
      `chmod 777 out; touch out/{a,b}; chown 12:34 out/a; arctee out/a -- echo; ${nobody} arctee out/b -- echo`,
    );
    expect(await box.out('stat -c %u:%g:%s out/a out/b')).toBe('12:34:1\n65534:65534:1\n');
  });

  test('a symlink stays a symlink, even if it is dangling or chained', async ({ box }) => {
    await box.sh(
      `mkdir real; ln -s ../real/f out/one; ln -s one out/two; arctee out/two -- echo a; ln real/f before; arctee out/two -- echo b`,
    );
    expect([fs.readlinkSync(box.path('out/two')), box.read('real/f'), box.read('before'), box.ls('real')]).toEqual([
      'one',
      'b\n',
      'a\n',
      ['f'],
    ]);
  });

  test('SIGKILL leaves the old file, and a run cleans up after killed runs but not live ones', async ({ box }) => {
    await box.sh('echo old >out/f');
    const run = box.start(`exec arctee out/f -- sh -c 'seq 999999; echo $$ >pid; exec sleep 60 2>&-'`);
    await box.waitFor('pid');
    await box.sh('arctee out/g -- true');
    const hidden = box.ls().filter((name) => name.startsWith('.'));
    expect(hidden.map((name) => box.mode(`out/${name}`))).toEqual(staging === 'nameless' ? [] : ['600']);
    run.child.kill('SIGKILL');
    process.kill(Number(box.read('pid')));
    await run.done;
    await box.sh('arctee out/g -- true');
    expect([box.ls(), box.read('out/f')]).toEqual([['f', 'g'], 'old\n']);
  });

  test.for(['f', 'f.zst', 'f.gz', 'f.tar'])(
    'a full disk stops the command and is not retried: %s',
    async (name, { box }) => {
      box.needs('zstd');
      await box.mount('mount -t tmpfs -o size=1m tmpfs');
      box.write('in', noise(1 << 20));
      const said = await box.err(
        `echo old >out/${name}; arctee out/${name} -r 3 -- sh -c 'echo >>tries; exec cat /dev/urandom'`,
        125,
      );
      expect(said).toMatch(/no space left on device/);
      // Only the very last write is short here.
      await box.sh(`arctee out/${name} -- cat in`, 125);
      expect([box.ls(), box.read(`out/${name}`), box.read('tries')]).toEqual([[name], 'old\n', '\n']);
    },
  );

  test('runs in the same second each get their own file', async ({ box }) => {
    box.needs('unzip');
    await box.sh(`for i in 1 2 3; do arctee 'out/<utcnow>.zip' -- echo $i & done; wait`);
    expect(await box.out('for f in out/*; do unzip -p $f $(basename $f .zip); done | sort')).toBe('1\n2\n3\n');
    expect(box.ls().filter((name) => /^\d{8}T\d{6}Z\.zip$/.test(name)).length).toBe(3);
  });

  test.for([
    ['--no-clobber', 'echo other >out/f', 73],
    ['', 'mkdir out/f', 125],
  ])('finished output that cannot get its name is rescued %s', async ([option, spoil, code], { box }) => {
    const said = await box.err(`arctee out/f ${option} -c gz --report report -- sh -c '${spoil}; echo mine'`, code);
    const { rescuedPath, path } = JSON.parse(box.read('report'));
    expect(rescuedPath).toMatch(/^out\/\.arctee-rescue-\d{8}T\d{6}Z-\d+$/);
    expect([said.includes(rescuedPath), path, box.ls().length]).toEqual([true, null, 2]);
    expect(await box.out(`arctee out/g -- true; gzip -dc <${rescuedPath}`)).toBe('mine\n');
  });

  test('a folder that vanishes is not made again, and the output is rescued elsewhere', async ({ box }) => {
    await box.sh(`mkdir tmp; TMPDIR=$PWD/tmp arctee out/f -- sh -c 'echo a; rm -r out'`, 125);
    expect([box.has('out'), await box.out('cat tmp/.arctee-rescue-*')]).toEqual([false, 'a\n']);
  });

  test('a clean-up of the folder during the run loses nothing', async ({ box }) => {
    await box.sh(`arctee out/f -- sh -c 'echo a; find out -type f -delete'`);
    expect([box.ls(), box.read('out/f')]).toEqual([['f'], 'a\n']);
  });

  test('a dated folder may be on another file system', async ({ box }) => {
    const year = String(new Date().getUTCFullYear());
    await box.sh(`mkdir out/${year}`);
    await box.mount('mount -t tmpfs tmpfs', `out/${year}`);
    await box.sh(`for i in a b; do arctee 'out/<utcnow:%Y>/f' -- echo $i; done`);
    expect([box.ls(), box.ls(`out/${year}`), box.read(`out/${year}/f`)]).toEqual([[year], ['f'], 'b\n']);
  });
});

test('folders are made from the first placeholder on, and before it only with --mkdir', async ({ box }) => {
  await box.sh("arctee 'out/a/b/<platform>/x/f' -- touch ran", 125);
  expect(await box.out("arctee 'out/a/b/<platform>//x/f' --mkdir --print-path -- true")).toBe(
    `out/a/b/${process.platform}/x/f\n`,
  );
  await box.sh("HOME=$PWD/out arctee '~/-f' -- true; cd out; arctee ./-g -- true");
  expect([box.has('ran'), box.ls()]).toEqual([false, ['-f', '-g', 'a']]);
});

test.concurrent.for([
  ['mkdir out/f', 'out/f', 125],
  ['mkfifo out/f', 'out/f', 125],
  ['ln -s /dev/null out/f', 'out/f', 125],
  ['ln -s f out/f', 'out/f', 125],
  ['ln -s no/where out/f', 'out/f', 125],
  ['touch out/f', 'out/f/g --mkdir', 125],
  ['ln -s unmounted out/d', 'out/d/f --mkdir', 125],
  ['touch out/f', 'out/f --no-clobber', 73],
  ['true', "'out/<utcnow>/'", 125],
  ['true', `'out/<utcnow>${'x'.repeat(250)}'`, 125],
  ['true', 'out/f --ccmd no-such-program', 125],
  ['true', 'out/f --check no-such-program', 125],
])('a problem is found before the command runs: %s; %s', async ([setUp, line, code], { box }) => {
  await box.sh(`${setUp}; arctee ${line} -- touch ran`, code);
  expect(box.has('ran')).toBe(false);
});

test('a user who may not write in the folder gets an error before the command runs', async ({ box }) => {
  const nobody = box.asNobody();
  await box.sh('mkdir -m 1777 open; touch open/f');
  expect(await box.err(`${nobody} arctee out/f -- touch open/ran`, 125)).toMatch(
    /cannot write in 'out': permission denied/,
  );
  expect(await box.err(`${nobody} arctee open/f -- touch open/ran`, 125)).toMatch(/sticky/);
  expect(box.has('open/ran')).toBe(false);
  await box.sh(`mkdir -m 333 drop; ${nobody} arctee drop/f -- true`);
});

test.for(STAGING_MODES)('an export works with an empty PATH and no TMPDIR: %s', async (way, { box }) => {
  box.useStagingMode(way);
  await box.sh(`for word in a b; do ${box.pathWith()} TMPDIR=/no/such arctee out/f -- /bin/echo $word; done`);
  expect([box.ls(), box.read('out/f')]).toEqual([['f'], 'b\n']);
});

test.for(['nameless', 'fallback'])(
  'exFAT through FUSE has no links or owners, and everything still works: %s',
  async (way, { box }) => {
    box.useStagingMode(way);
    box.needs('root', 'mkfs.exfat', 'mount.exfat-fuse', '/dev/fuse', '/dev/loop-control');
    await box.sh('truncate -s 32M disk; mkfs.exfat disk');
    await box.mount('mount -t exfat-fuse -o loop disk');
    const { stderr } =
      await box.sh(`for i in 1 2; do arctee out/f --checksum --mode 600 --report out/report -- echo $i; done
    for i in 1 2 3; do arctee 'out/<utcnow:%Y>/<utcnow>' -- echo $i & done; wait
    mkdir d; touch d/a; tar cf d.tar d; arctee extract d.tar --to out; cd out; sha256sum -c f.sha256`);
    expect([stderr, await box.out('cat out/f; cat out/2*/* | sort'), box.ls().slice(1)]).toEqual([
      '',
      '2\n1\n2\n3\n',
      ['d', 'f', 'f.sha256', 'report'],
    ]);
  },
);
