import { text } from 'node:stream/consumers';
import { generateHybridIdentity, identityToRecipient } from 'age-encryption';
import { describe, expect } from 'vitest';
import { readExport } from '../../dist/lib/index.js';
import { ENGINES, makeKey, useEngine } from '../support/age.js';
import { test } from '../support/box.js';

test.concurrent.for(ENGINES)(
  'with several identities, each file is decrypted by the matching identity, with %s',
  async (engine, { box }) => {
    await useEngine(box, engine);
    for (const name of ['new', 'other']) await makeKey(box, name);
    await box.sh('arctee out/1.gz.age --recipient key.pub -- seq 1; arctee out/2.zip.age --recipient new.pub -- seq 2');
    const both = '--identity <(cat key) --identity new';

    expect(await box.out(`arctee cat out/* ${both}`)).toBe('1\n1\n2\n');
    expect(await box.err(`arctee verify -v out/* ${both}`)).toContain('2 ok');
    expect(await box.out(`arctee diff out/* ${both}`, 1)).toContain('+2');
    expect(await box.err(`arctee out/1.gz.age --recipient key.pub --skip-unchanged ${both} -v -- seq 1`)).toContain(
      'unchanged since',
    );
    expect(await box.err('arctee cat out/1* --identity new --identity other', 1)).toMatch(/identity 'other' or 'new'/);
    expect(await text(readExport(box.path('out/1.gz.age'), { identity: [box.path('key'), box.path('new')] }))).toBe(
      '1\n',
    );
  },
);

test('an unreadable identity is skipped with one warning, unless it is the last', async ({ box }) => {
  await makeKey(box);
  await box.sh('arctee f.age --recipient key.pub -- echo a');

  const said = await box.sh('arctee cat f.age f.age --identity gone --identity key');

  expect(said).toMatchObject({
    stdout: 'a\na\n',
    stderr: expect.stringMatching(/^[^\n]*'gone'[^\n]*it is skipped\n$/),
  });
  await box.sh('arctee cat f.age --identity key --identity gone', 2);
});

test('a key of a type that age does not support is reported, and skipped if other keys remain', async ({ box }) => {
  box.needs('age', 'ssh-keygen');
  await box.sh(
    "for type in ecdsa ed25519; do ssh-keygen -qt $type -N '' -f $type; done; cat ecdsa.pub ed25519.pub >me.keys",
  );

  expect(await box.err('arctee f.age --recipient me.keys -- echo a')).toMatch(/warning: line 1 of .*ECDSA/);
  expect(await box.err('arctee g.age --recipient "$(cat ecdsa.pub)" --recipient ed25519.pub -- true')).toContain(
    'ECDSA',
  );
  expect(await box.err('arctee h.age --recipient ecdsa.pub -- true', 2)).toContain('ECDSA');
  expect(await box.err('arctee cat f.age --identity ecdsa', 2)).toContain('ECDSA');
  expect(await box.sh('arctee cat f.age --identity ed25519 --identity ecdsa')).toMatchObject({
    stdout: 'a\n',
    stderr: expect.stringContaining('ECDSA'),
  });
});

test('post-quantum and classic recipients together get a warning, and both can open the export', async ({ box }) => {
  await makeKey(box);
  const secret = await generateHybridIdentity();
  box.write('quantum', secret);
  box.write('quantum.pub', await identityToRecipient(secret));

  expect(await box.err('arctee f.age --recipient quantum.pub -- echo a')).toBe('');
  expect(await box.err('arctee f.age --recipient quantum.pub --recipient key.pub -- echo a')).toContain('post-quantum');

  expect(await box.out('arctee cat f.age --identity key; arctee cat f.age --identity quantum')).toBe('a\na\n');
});

describe.concurrent.for(['nameless', 'fallback'])('a wait before the first try, %s', (way) => {
  const AFTERWARDS = "--report r --on-failure 'touch heard' -- touch ran";
  const STALLS = [
    ['a FIFO that nobody opens', 'mkfifo idle', '--recipient idle'],
    [
      'a pipe that stays empty',
      'exec 7< <(exec sleep 600 2>&-)',
      '--recipient key.pub --skip-unchanged --identity /dev/fd/7',
    ],
    [
      'an age that hangs',
      "printf '#!/bin/sh\\nexec sleep 600' >../tools/age; chmod +x ../tools/age",
      '--recipient key.pub',
    ],
  ];

  async function prepare(box) {
    box.useStagingMode(way);
    await makeKey(box);
  }

  test.for(STALLS)('for %s ends with the timeout', async ([, before, options], { box }) => {
    await prepare(box);

    await box.sh(
      `${before}; trap 'kill $! 2>&- || :' EXIT; arctee out/f.age --timeout 1s ${options} ${AFTERWARDS}`,
      124,
    );

    expect(JSON.parse(box.read('r'))).toMatchObject({ status: 'failed', tries: 0 });
    expect([box.has('heard'), box.has('ran')]).toEqual([true, false]);
  });

  test('ends with a signal', async ({ box }) => {
    await prepare(box);
    await box.sh('mkfifo idle');
    const run = box.start(`exec arctee out/f.age --recipient idle ${AFTERWARDS}`);
    box.start('exec >idle; echo >opened; exec sleep 600');
    await box.waitFor('opened');

    run.child.kill();

    expect([(await run.done).code, JSON.parse(box.read('r')).exitCode, box.has('heard')]).toEqual([143, 143, true]);
  });

  test('for a key that arrives late is not a failure', async ({ box }) => {
    await prepare(box);
    await box.sh('mkfifo late; (sleep 1; cat key.pub >late) & arctee out/f.age --recipient late -- echo a');
    expect(await box.out('arctee cat out/f.age --identity key')).toBe('a\n');
  });
});
