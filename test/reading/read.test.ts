import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, expect } from 'vitest';
import { readExport, verifyExports } from '../../dist/lib/index.js';
import { noise, test } from '../support/box.js';
import { COMPRESSORS, programOf, PROGRAMS } from '../support/formats.js';

const CONTENT = Buffer.concat([noise(600), Buffer.from('some text\n'.repeat(300))]);

async function verifies(path) {
  for await (const { ok, errors } of verifyExports(path)) {
    for (const { message } of errors) expect(message).toContain(path);
    return ok;
  }
}

describe.concurrent.for([...Object.keys(PROGRAMS), 'tar.gz'])('%s', (extension) => {
  const { decode } = PROGRAMS[extension] ?? { decode: 'tar -xzOf' };
  const theirs = (path) => spawnSync('sh', ['-c', `${decode} "$0"`, path]);
  const prepare = async (box) => {
    box.needs(decode.split(' ')[0]);
    box.write('in', CONTENT);
    await box.sh(`arctee out/f.${extension} -- cat in`);
    const path = box.path(`out/f.${extension}`);
    const whole = fs.readFileSync(path);
    const spread = Array.from({ length: 12 }, (_, step) => Math.floor((whole.length * step) / 12));
    return {
      path,
      whole,
      offsets: [...new Set([1, 2, 3, 5, 8, 13, ...spread, ...[1, 2, 4, 8, 9].map((back) => whole.length - back)])],
    };
  };

  test('a truncated file fails wherever the format makes the truncation detectable', async ({ box }) => {
    const { path, whole, offsets } = await prepare(box);
    expect(await verifies(path)).toBe(true);
    for (const length of offsets) {
      box.write(path, whole.subarray(0, length));
      if (extension === 'Z' && length > 2 && theirs(path).status === 0) continue;
      expect(await verifies(path), `cut at ${length}`).toBe(false);
      // A tar that is truncated inside its first name contains only that name, so it looks like plain text.
      if (extension !== 'tar' || length > 1)
        await expect(buffer(readExport(path)), `cut at ${length}`).rejects.toThrow(path);
    }
  });

  test("a damaged file fails wherever the format's own program detects the damage", async ({ box }) => {
    const { path, whole, offsets } = await prepare(box);
    let noticed = 0;
    for (const at of offsets) {
      box.write(
        path,
        whole.map((byte, index) => (index === at ? byte ^ 0x55 : byte)),
      );
      const { status, stdout } = theirs(path);
      // If the program complains but the content is intact, the damaged field is unimportant, and arctee may ignore it.
      if (status === 0 || stdout.equals(CONTENT)) continue;
      noticed++;
      expect(await verifies(path), `damage at ${at}`).toBe(false);
    }
    expect(noticed).toBeGreaterThan(0);
  });
});

test.concurrent.for(COMPRESSORS)('%s is recognised by its content, under any name', async (extension, { box }) => {
  box.needs(programOf(extension));
  const names = [
    'bare',
    'wrong.txt',
    `F.${extension.toUpperCase()}`,
    ...(extension === 'br' ? [] : ['wrong.gz', 'wrong.zip']),
  ];
  await box.sh(`seq 9999 >in; for name in ${names.join(' ')}; do ${PROGRAMS[extension].encode} <in >$name; done
    arctee cat ${names.join(' ')} | cmp - <(for name in ${names.join(' ')}; do cat in; done); arctee verify ${names.join(' ')}`);
});

test.concurrent.for(['gz', 'xz', 'bz2', 'lz4', 'lz', 'lzo'])(
  'every stream of a %s is read, and damage in a later stream is reported',
  async (extension, { box }) => {
    box.needs(programOf(extension));
    await box.sh(`seq 999 | ${PROGRAMS[extension].encode} >one; cat one one >two; arctee cat two | cmp - <(seq 999; seq 999)
    (cat one; printf x; tail -c +2 one) >out/a; (cat one; printf '\\0'; tail -c +2 one) >out/b; (cat one; head -c 9 one) >out/c`);
    expect(await box.err('arctee verify out/*', 1)).toContain('0 ok, 3 failed');
  },
);

test('cat reads what other tools write: bgzip, pbzip2, padding, a piped zip and 7z, and a pipe', async ({ box }) => {
  box.needs('bgzip', 'pbzip2', 'zip', '7z', 'xz');
  await box.sh(`seq 300000 >in; bgzip -c in >out/a; pbzip2 -b1 -c in >out/b; (xz -1c in; head -c 8 /dev/zero) >out/c
    (gzip -c in; head -c 600000 /dev/zero) >out/d; cat in | zip -q - - | cat >out/e; cat in | 7z a -sidata out/f.7z
    for file in out/*; do arctee cat $file | cmp - in; done; gzip -c in | arctee cat - | cmp - in`);
});

test('plain text under a compressed name is printed, and reported', async ({ box }) => {
  await box.sh(
    'echo \'{"a": "é"}\' | tee out/f.gz out/f.br out/f.zip >plain; : >empty.gz; : >empty.txt; arctee verify plain empty.txt',
  );
  expect(await box.out('arctee cat out/*')).toBe('{"a": "é"}\n'.repeat(3));
  expect(await box.err('arctee verify out/f.gz empty.gz', 1)).toMatch(
    /'out\/f.gz' is plain text, not gzip[^]*'empty.gz' is empty/,
  );
});

test('cat continues after a bad file, and prints no error when its reader closes the pipe', async ({ box }) => {
  box.needs('xz');
  expect(await box.out('echo a | gzip >a; arctee cat missing a', 1)).toBe('a\n');
  expect(await box.sh('seq 999999 | xz -0 >big; arctee cat big | head -1')).toMatchObject({
    stdout: '1\n',
    stderr: '',
  });
  expect(await box.err('arctee cat big >/dev/full', 1)).toContain('no space left');
});

test('cat gives back what the command printed, a tar included', async ({ box }) => {
  await box.sh(`mkdir d; echo a >d/a; tar cf many d; tar cf one d/a; arctee out/many.tar.gz -- cat many; arctee out/one.gz -- cat one
    arctee cat out/many.tar.gz | cmp - many; arctee cat out/one.gz | cmp - one`);
});

test('a template means its newest past export, unless a file has exactly that name', async ({ box }) => {
  await box.sh(
    "cd out; for year in 2019 2020 2999; do echo $year >${year}0101T000000Z; done; touch 20190101T000000Z; echo literal >'{x}'",
  );
  expect(await box.out("arctee cat 'out/<utcnow>' 'out/{x}'")).toBe('2020\nliteral\n');
  expect(await box.err("arctee cat 'out/none-<utcnow>'", 1)).toContain('has no exports');
  await box.sh("arctee cat 'out/<utcnwo>'", 2);
});

test('history prints a table, or JSON', async ({ box }) => {
  await box.sh('cd out; seq 999 >20200101T000000Z; touch 29990101T000000Z other');
  expect(JSON.parse(await box.out("arctee history 'out/<utcnow>' --json"))).toEqual([
    { path: 'out/20200101T000000Z', time: '2020-01-01T00:00:00.000Z', size: 3888, future: false },
    { path: 'out/29990101T000000Z', time: '2999-01-01T00:00:00.000Z', size: 0, future: true },
  ]);
  expect(await box.out("arctee history 'out/<utcnow>'")).toMatch(
    /^TIME +AGE +SIZE +PATH\n2020-01-01 00:00:00Z +\d+d\w* +3\.8 KiB .*\n.*future.*\n2 exports, 3\.8 KiB in total\n$/,
  );
  expect(await box.out("arctee history 'out/x<utcnow>' --json")).toBe('[]\n');
  await box.sh("arctee history 'unmounted/<utcnow>'", 1);
});

test('verify is silent on success, continues after a bad file, and fails if the newest export is too old', async ({
  box,
}) => {
  const verify = "arctee verify 'out/<utcnow>'";
  await box.sh(
    'cd out; for year in 2018 2019 2020 2999; do echo a >${year}0101T000000Z; sha256sum ${year}* >sum; mv sum ${year}0101T000000Z.sha256; done',
  );
  expect(await box.sh(`${verify} --all`)).toMatchObject({ stdout: '', stderr: '' });
  await box.sh(`echo b >out/20180101T000000Z; echo >out/20190101T000000Z.sha256; ${verify}`);
  expect(await box.err(`${verify} --all`, 1)).toMatch(
    /2018.* does not match[^]*2019.* holds no SHA-256[^]*4 files: 2 ok, 2 failed/,
  );
  expect(await box.err(`${verify} --max-age 2d`, 1)).toMatch(/2020.* old, older than --max-age 2d/);
  await box.sh(`arctee 'out/<utcnow>' -- true; ${verify} --max-age 1h`);
  await box.sh("arctee verify 'out/x<utcnow>' --all", 1);
  await box.sh('touch -d 2020-01-01 fixed; arctee verify fixed --max-age 2d', 1);
});

test('verify accepts checksums as other tools write them', async ({ box }) => {
  await box.sh(`echo a >f; echo b >g; for write in 'sha256sum --tag f' 'sha256sum -b g f' 'sha256sum f | cut -c-64 | tr a-f A-F' 'sha256sum f | sed s/$/\\\\r/ | iconv -t utf-16'; do
    eval "$write" >f.sha256; arctee verify f -v 2>&1 | grep '1 checksum'; done`);
});
