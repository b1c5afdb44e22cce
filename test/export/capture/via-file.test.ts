// Tests --via-file with tools that write more than one file.
import { describe, expect } from 'vitest';
import { makeKey } from '../../support/age.js';
import { noise, test } from '../../support/box.js';

const tool = (script) => `sh -c '${script}' '<output>'`;
const TREE = `mkdir -p "$0/b/empty"; cd "$0"; seq 99999 >b/big; echo z >z; : >a; echo B >B; chmod 750 z
  ln -s z link; ln z hard; echo x >$(printf "caf\\351"); ln -s $(printf "caf\\351") odd; echo l >b/$(printf "l%0150d" 1)`;

describe.concurrent('other files next to <output>', () => {
  test('a split zip is rejected, and the message names its parts', async ({ box }) => {
    box.needs('zip');
    box.write('big', noise(200_000));

    expect(await box.err("arctee out/f.zip --via-file -- zip -q -s 64k '<output>' big", 65)).toContain(
      "'output.z01', 'output.z02'",
    );
    expect(box.ls()).toEqual([]);
  });

  test('a database is rejected while its log contains changes, and accepted once it does not', async ({ box }) => {
    box.needs('sqlite3');
    const job = (...lines) =>
      `arctee out/f.db --via-file -- sqlite3 '<output>' ${lines.map((line) => `'${line}'`).join(' ')}`;
    const keepLog = ['.dbconfig no_ckpt_on_close on', 'pragma journal_mode=wal', 'create table t(a)'];

    expect(await box.err(job(...keepLog), 65)).toContain("'output.db-wal'");
    expect(await box.err(job(...keepLog, 'pragma wal_checkpoint(truncate)'))).not.toContain('arctee:');
    expect(await box.err(job('pragma journal_mode=persist', 'create table t(a)'))).not.toContain('arctee:');
  });

  test.for([
    ['"$0.002" "$0.001"', 65],
    ['"${0%.*}.part2.sql"', 65],
    ['"$0-2"', 65],
    ['"$0.ab"', 65],
    ['"$0.wal"', 65],
    ['"$0.log" "$0.md5" "$0.sha256" "${0%/*}/run.1"', 0],
  ])('%s: exit %i, and the message names each file', async ([names, code], { box }) => {
    const said = await box.err(`arctee out/f.sql --via-file -- ${tool(`echo a | tee "$0" ${names} >/dev/null`)}`, code);

    expect(said.match(/'(output|run)[^']*'/g)).toHaveLength(names.split(' ').length);
    expect(box.ls()).toEqual(code === 0 ? ['f.sql'] : []);
  });

  test('if <output> is missing, the message names the files that were written', async ({ box }) => {
    expect(await box.err(`arctee out/f.sql --via-file -- ${tool('echo a >"$0.gz"')}`, 65)).toContain(
      "only 'output.sql.gz'",
    );
  });

  test('a command that switches to another user gets the hint to run arctee as that user', async ({ box }) => {
    box.write('dump.sh', `#!/bin/sh\nexec ${box.asNobody()} touch "$1"`, 0o755);

    expect(await box.err("arctee out/f --via-file -- ./dump.sh '<output>'", 1)).toContain('run arctee as that user');
    expect(await box.err("arctee out/f --via-file -- false '<output>'", 1)).not.toContain('user');
  });
});

describe.concurrent('a folder', () => {
  test.for([
    ['f.tar', '', 'cat out/*'],
    ['f.tgz', '--min-size 500k --check "tar t"', 'gzip -dc out/*'],
    ['f', '-c tar.gz --max-shrink 10', 'gzip -dc out/*'],
    ['f.tar.gz.b64', '-c gz --ccmd base64', 'base64 -d out/* | gzip -dc'],
    ['f.tar.gz.age', '--recipient key.pub', 'arctee cat out/* --identity key'],
  ])('is packed as %s, sorted by name, with %s', async ([name, options, decode], { box }) => {
    await makeKey(box);

    expect(await box.err(`arctee out/${name} --via-file ${options} -- ${tool(TREE)}`)).toBe('');

    await box.sh(
      `${decode} >got.tar; mkdir got; tar xpf got.tar -C got; sh -c '${TREE}' wanted; diff -r --no-dereference got wanted`,
    );
    const listed = await box.out('tar tf got.tar | cut -c 1-7 | tr "\\n" " "; arctee verify got.tar');
    expect([listed, box.mode('got/z'), box.ls()]).toEqual([
      'B a b/ b/big b/empty b/l0000 caf\\351 hard link odd z ',
      '750',
      [name],
    ]);
  });

  test('counts as unchanged if its content is the same, and its old files keep their mtimes', async ({ box }) => {
    const script = (text) => tool(`mkdir "$0"; echo ${text} >"$0/new"; touch -d 2020-02-02 "$0/old"`);
    const job = (text) => `arctee 'out/<utcnow>.tgz' --via-file --skip-unchanged -- ${script(text)}`;

    await box.sh(`${job('a')}; sleep 1; ${job('a')}; ${job('b')}`);

    expect([box.ls().length, await box.out("arctee list 'out/<utcnow>.tgz'")]).toEqual([
      2,
      expect.stringContaining('2020-02-02'),
    ]);
  });

  test.for([
    ['f.dump.gz', 'f.dump.tar.gz'],
    ['f.zip', 'f.tar.zst'],
    ['f', 'f.tar'],
  ])(
    'is rejected without a retry if PATH is %s, and a corrected command is shown',
    async ([name, corrected], { box }) => {
      const said = await box.err(
        `arctee out/${name} -r 3 --via-file -- ${tool('echo >>tries; mkdir "$0"; touch "$0/a"')}`,
        65,
      );

      expect(said).toContain(`Try: arctee out/${corrected} -r 3 --via-file -- sh ...`);
      expect([box.read('tries'), box.ls()]).toEqual(['\n', []]);
    },
  );

  test('is rejected if it is empty, and a FIFO in it is left out with a warning', async ({ box }) => {
    expect(await box.err("arctee out/f.tar --via-file -- mkdir '<output>'", 65)).toContain('empty');
    expect(
      await box.err(`arctee out/f.tar --via-file -- ${tool('mkdir "$0"; touch "$0/a"; mkfifo "$0/b"')}`),
    ).toContain("left 'b'");
  });

  test('is not exported if one of its files cannot be read', async ({ box }) => {
    const nobody = box.asNobody();
    const script = tool('mkdir "$0"; echo a >"$0/secret"; chmod 0 "$0/secret"');

    expect(await box.err(`chmod 777 out; ${nobody} arctee out/f.tar --via-file -- ${script}`, 125)).toContain(
      "cannot read 'secret'",
    );
    expect(box.ls()).toEqual([]);
  });
});

describe.concurrent('<output> in --check', () => {
  test.for([
    ['f', 'grep -q good <output>', 'echo $(cat word) >"$0"'],
    ['f.tar', 'test -e <output>/good', 'mkdir "$0"; touch "$0/$(cat word)"'],
  ])('is the finished output for %s, and a failed check causes a retry', async ([name, check, script], { box }) => {
    const command = tool(`${script}; echo good >word`);

    const said = await box.err(
      `echo bad >word; arctee out/${name} --via-file -r 2 --retry-delay 0 --check '${check}' --check 'grep -aq good' -- ${command}`,
    );

    expect(said).toMatch(/^arctee: try 1 of 2 failed: the check '\w+' exited with status 1; retrying[^\n]*\n$/);
  });

  test('obeys the timeout', ({ box }) =>
    box.sh(`arctee out/f --via-file --timeout 1s --check "sh -c 'sleep 600' <output>" -- touch '<output>'`, 124));

  test('gets a warning without --via-file', async ({ box }) => {
    expect(await box.err("arctee out/f --check 'true <output>' -- echo")).toContain('there is no --via-file');
  });
});

test.concurrent.for([
  ['f.tar.gz', "-- sh -c 'exit 1'", 1],
  ['f.tgz', '--ok-exit 2 -- tar c missing', 2],
  ['f.tar', `--via-file -- ${tool('exit 1')}`, 1],
  ['f.tar', `--via-file -- ${tool('touch "$0"; exit 1')}`, 1],
  ['f.tar', '-- true', 0],
  ['f.gz', "-- sh -c 'exit 1'", 0],
])('--ok-exit 1 with no output, for %s and %s, exits with %i', async ([name, words, code], { box }) => {
  await box.sh(`arctee out/${name} --ok-exit 1 ${words}`, code);
  expect(box.ls()).toEqual(code === 0 ? [name] : []);
});

test("a folder's tar keeps each entry's owner and group, so a setuid program does not become root's", async ({
  box,
}) => {
  box.needs('root');
  await box.sh(`mkdir -p d/sub back; touch d/run d/far; ln -s run d/link
    chown 1234:1235 d/run; chmod 4755 d/run; chown 7:8 d/sub; chown -h 9:10 d/link; chown 4000000000:3000000 d/far`);

  await box.sh("arctee out/f.tar.gz --via-file -- cp -a d '<output>'; tar xf out/f.tar.gz -C back");

  expect(await box.out('cd back; stat -c %n:%u:%g:%a *')).toBe(
    'far:4000000000:3000000:644\nlink:9:10:777\nrun:1234:1235:4755\nsub:7:8:755\n',
  );
});

test.concurrent.for([
  ['1969-12-31 23:59:59.5', '1969-12-31 23:59:59'],
  ['1910-05-06 07:08:09.25', '1910-05-06 07:08:09'],
  ['2300-01-02 03:04:05.75', '2300-01-02 03:04:05'],
])("a folder's tar can store the mtime %s", async ([given, stored], { box }) => {
  await box.sh(`arctee out/f.tar --via-file -- sh -c 'mkdir $0; echo a >$0/f; touch -d "${given}" $0/f' '<output>'`);

  expect(await box.out('tar tvf out/f.tar --full-time')).toContain(stored);
  expect(await box.out('arctee list out/f.tar')).toContain(stored);
  expect(await box.out('arctee extract out/f.tar --to back >/dev/null; stat -c %y back/f')).toContain(stored);
});
