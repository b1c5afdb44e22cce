// The age program is the reference against which both encryption engines are tested.
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { describe, expect } from 'vitest';
import { readExport, runExport } from '../../../dist/lib/index.js';
import { ENGINES, makeKey, useEngine } from '../../support/age.js';
import { noise, test } from '../../support/box.js';

describe.concurrent.for(ENGINES)('with %s', (engine) => {
  const other = ENGINES.find((name) => name !== engine);

  test.for([0, 1, 65536, 65537, 3_000_000])(
    '%i bytes can be decrypted with age and with the other engine',
    async (size, { box }) => {
      await useEngine(box, engine);
      box.write('in', noise(size));

      const said = await box.err('arctee out/f.age -v --recipient key.pub -- cat in');

      expect(said).toContain(`age, engine ${engine})`);
      await box.sh(
        `age -d -i key out/f.age | cmp - in; ARCTEE_ENGINE=${other} arctee cat out/f.age --identity key | cmp - in`,
      );
    },
  );

  test('each recipient can decrypt the export, whether given as a key or in a file', async ({ box }) => {
    await useEngine(box, engine);
    for (const name of ['b', 'c']) await makeKey(box, name);
    box.write('both', `\ufeff# two\r\n${box.read('b.pub').trim()}\r\n\r\n ${box.read('c.pub')}`);

    await box.sh('arctee out/f.gz.age --recipient $(cat key.pub) --recipient both -- echo a');

    expect(await box.out('for key in key b c; do age -d -i $key out/f.gz.age | gzip -dc; done')).toBe('a\na\na\n');
  });

  test.for([
    ['--recipient age1nonsense', 'not a valid public key'],
    ['--recipient $(sed s/.$/b/ key.pub)', 'not a valid public key'],
    ['--recipient key.pub --recipient nowhere', 'cannot read the recipients file'],
    ['--recipient key', 'holds a secret key'],
    ['--recipient $(tail -1 key)', 'holds a secret key'],
    ['--recipient "$(cat key)" --retires 2', 'unknown option'],
    ['--recipient /dev/null', 'holds no key'],
    ['--recipient /dev/zero', 'too large'],
    ['--recipient <(echo "# x"; echo --output=x)', 'line 2 of'],
    ['--recipient key.pub --skip-unchanged', 'Add --identity'],
    ['--recipient key.pub --skip-unchanged --identity key.pub', 'holds no secret key'],
    ['--recipient key.pub --skip-unchanged --identity $(tail -1 key)', 'must be a file'],
  ])('%s is refused before the command runs, and shows no secret', async ([options, cause], { box }) => {
    const secret = await useEngine(box, engine);

    const said = await box.err(`arctee out/f.age ${options} --report r -- touch ran`, 2);

    expect(said).toContain(cause);
    expect(said + box.read('r')).not.toContain(secret.slice(20, 40));
    expect([box.has('ran'), box.ls()]).toEqual([false, []]);
  });

  test.for([
    ['another identity', 'cp other key', /not encrypted to the identity 'key'/],
    ['a truncated file', 'truncate -s -1 out/f.age', /'out\/f.age' is damaged or cut short/],
    ['a file truncated between two chunks', 'truncate -s $((184 + 65552)) out/f.age', /damaged or cut short/],
    ['a truncated header', 'truncate -s 60 out/f.age', /damaged or cut short/],
    ['bytes after its end', 'echo >>out/f.age', /damaged or cut short/],
    ['a mistyped identity', "sed -i '$s/.$/B/' key", /not a valid key/, 2],
    ['an identity with a passphrase', 'age -R other.pub other >key', /needs a passphrase, and there is no terminal/, 2],
  ])('verify says why it fails: %s', async ([, harm, cause, code = 1], { box }) => {
    const secret = await useEngine(box, engine);
    await makeKey(box, 'other');
    await box.sh(`arctee out/f.age --recipient key.pub -- seq 99999; ${harm}`);

    const said = await box.err('arctee verify out/f.age --identity key', code);

    expect(said).toMatch(cause);
    expect(said).not.toContain(secret.slice(20, 40));
  });

  test.for([
    ["sh -c 'seq 999999; exit 3'", 3],
    ["sh -c 'seq 999999; exec sleep 60'", 124],
  ])('a command that fails leaves the old file: %s', async ([command, code], { box }) => {
    await useEngine(box, engine);
    await box.sh(`echo old >out/f.age; arctee out/f.age --recipient key.pub --timeout 3s -- ${command}`, code);
    expect([box.ls(), box.read('out/f.age')]).toEqual([['f.age'], 'old\n']);
  });
});

test('without the age program, the library encrypts and reads back', async ({ box }) => {
  await makeKey(box);
  const path = box.path('out/<utcnow>.gz.age');

  await runExport({ path, command: ['echo', 'a'], recipient: box.path('key.pub') });

  expect(await text(readExport(path, { identity: box.path('key') }))).toBe('a\n');
  expect((await runExport({ path, command: ['echo'], recipient: [] })).exitCode).toBe(2);
});

test('an identity may have been saved by an editor that adds spaces, or on Windows', async ({ box }) => {
  box.needs('age');
  const secret = await makeKey(box);
  box.write('key', Buffer.from(`\ufeff  \r\n${secret} \r\n`, 'utf16le'));
  expect(await box.out('arctee f.age --recipient key.pub -- echo a; arctee cat f.age --identity key')).toBe('a\n');
});

test('SSH keys work with the age program, and a key with a passphrase fails instead of waiting', async ({ box }) => {
  box.needs('age', 'ssh-keygen');
  await box.sh(`ssh-keygen -qt ed25519 -N '' -f open; ssh-keygen -qt ed25519 -N secret -f locked
    arctee out/f.age --recipient open.pub --recipient "$(cat locked.pub)" -- echo a`);

  expect(await box.out('arctee cat out/f.age --identity <(cat open)')).toBe('a\n');
  expect(await box.err('arctee cat out/f.age --identity locked', 2)).toContain('needs a passphrase');
  expect(await box.err(`${box.pathWith()} arctee out/g.age --recipient open.pub -- true`, 125)).toContain(
    'apt install age',
  );
});

describe.concurrent('the verbs', () => {
  test.for(['txt', 'gz', 'zip', 'tar', 'tar.gz', '7z'])('read .%s.age with an identity', async (format, { box }) => {
    if (format === '7z') box.needs('7z');
    await makeKey(box);
    box.env.ARCTEE_IDENTITY = 'key';
    await box.sh(`for n in 1 2; do arctee out/$n.${format}.age --checksum --recipient key.pub -- seq $n; done`);
    const member = format === 'txt' ? '2.txt' : '2';

    expect(await box.out(`arctee cat out/2.${format}.age`)).toBe('1\n2\n');
    expect(await box.out('arctee diff out/*.age', 1)).toMatch(/^ 1\n\+2\n/m);
    expect(await box.err('arctee verify -v out/*.age')).toContain('2 ok, 0 failed');
    expect(JSON.parse(await box.out(`arctee list out/2.${format}.age --json`))).toMatchObject([
      { name: member, size: 4 },
    ]);
    await box.sh(`arctee extract out/2.${format}.age --to x --remove`);
    expect([box.read(`x/${member}`), box.ls()]).toEqual(['1\n2\n', [`1.${format}.age`, `1.${format}.age.sha256`]]);
  });

  test('without an identity, cat prints the file as it is, and verify checks only a .sha256', async ({ box }) => {
    await makeKey(box);
    await box.sh('arctee out/f.gz.age --recipient key.pub -- seq 999; arctee cat out/f.gz.age | cmp - out/f.gz.age');

    expect(await box.err('arctee verify -v out/f.gz.age')).toContain('is not checked: it is encrypted');
    expect(await box.err('arctee list out/f.gz.age', 1)).toContain('--identity');
    await box.sh('echo | sha256sum >out/f.gz.age.sha256; arctee verify out/f.gz.age', 1);
  });
});

describe.concurrent('--skip-unchanged', () => {
  const run = async (box, format, options, last = 9) => {
    await box.sh(`arctee out/f.${format}.age --skip-unchanged --identity key ${options} --report r -- seq ${last}`);
    return JSON.parse(box.read('r')).status;
  };

  test.for(['txt', 'gz', 'zip'])('compares what is inside .%s.age', async (format, { box }) => {
    await makeKey(box);
    const statuses = [];
    for (const last of [9, 9, 10]) statuses.push(await run(box, format, '--recipient key.pub', last));
    expect(statuses).toEqual(['written', 'unchanged', 'written']);
  });

  test('never reuses an unencrypted file, or a file that a new recipient could not decrypt', async ({ box }) => {
    await makeKey(box);
    await makeKey(box, 'second');
    await box.sh('seq 9 >out/f.txt.age');

    expect(await run(box, 'txt', '--recipient key.pub')).toBe('written');
    expect(await run(box, 'txt', '--recipient key.pub --recipient second.pub')).toBe('written');
  });

  test('writes a new export, with a warning, if the identity belongs to no recipient', async ({ box }) => {
    await makeKey(box);
    await makeKey(box, 'second');
    await run(box, 'txt', '--recipient second.pub');

    expect(await run(box, 'txt', '--recipient second.pub')).toBe('written');
    expect(JSON.parse(box.read('r')).warnings).toEqual([expect.stringContaining('not encrypted to the identity')]);
  });
});

test.concurrent.for([
  ['f.gz.age', 'seq 99999 | gzip'],
  ['f.tar.gz.age', 'tar c big'],
  ['f.zip.age', 'arctee big.zip -- cat big; cat big.zip'],
])(
  'output that is already compressed or an archive is verified before it is encrypted: %s',
  async ([name, command], { box }) => {
    await makeKey(box);
    const line = (cut) => `seq 99999 >big; arctee out/${name} --recipient key.pub -- sh -c '{ ${command}; } | ${cut}'`;

    await box.sh(line('head -c 5000'), 65);
    await box.sh(`${line('cat')}; arctee verify out/${name} --identity key`);
  },
);

test.concurrent.for(['f.age', 'f.gz.age', 'f.tar.age'])(
  'no file in the folder contains the plain text of %s, even without the Linux system calls',
  async (name, { box }) => {
    box.useStagingMode('fallback');
    await makeKey(box);
    const run = box.start(
      `arctee out/${name} --recipient key.pub -- sh -c 'yes PLAINTEXT | head -c 9000000; echo >printed; sleep 1'`,
    );
    await box.waitFor('printed');

    const named = box.ls().filter((file) => fs.readFileSync(box.path(`out/${file}`)).includes('PLAINTEXT'));

    expect([named, (await run.done).code]).toEqual([[], 0]);
  },
);

test('retention keeps the newest encrypted export that has content', async ({ box }) => {
  await makeKey(box);
  const run = (command) => `arctee 'out/<utcnow>.gz.age' --recipient key.pub --keep-last 1 -- ${command}`;
  await box.sh(`${run('seq 999')}; ${run('true')}; ${run('true')}; ${run('true')}`);
  expect(await box.out('arctee cat out/* --identity key | wc -l; ls out | wc -l')).toBe('999\n2\n');
});

test.concurrent.for([
  ['f.gz.b64', '-c gz --level 1', 'gzip -dc'],
  ['f.tar.b64', '-c tar', 'tar -xO f'],
  ['f.b64', '-c none', 'cat'],
])('-c with --ccmd compresses, then filters: %s', async ([name, options, decode], { box }) => {
  await box.sh(`arctee out/${name} ${options} --ccmd base64 -- echo a`);
  expect(await box.out(`base64 -d out/${name} | ${decode}`)).toBe('a\n');
});
