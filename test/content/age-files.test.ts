// Both engines must reject every file that age's specification rejects.
import fs from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, expect } from 'vitest';
import { readExport, verifyExports } from '../../dist/lib/index.js';
import { ENGINES, makeKey, useEngine } from '../support/age.js';
import { noise, test } from '../support/box.js';

/** Each function turns a valid age file, as Latin-1 text, into an invalid one. No key is needed to detect these. */
const BROKEN_BINARY = {
  empty: () => '',
  zeroed: (file) => '\0'.repeat(file.length),
  'plain text': () => 'a dump\n',
  'CRLF in the header': (file) => file.replace(/^(.*)\n(.*)\n(.*)\n(.*)\n/, '$1\r\n$2\r\n$3\r\n$4\r\n'),
  'an unknown version': (file) => file.replace('/v1', '/v2'),
  'white space before the header': (file) => `\n${file}`,
  'no stanza': (file) => file.replace(/-> .*\n.*\n/, ''),
  'two spaces in a stanza': (file) => file.replace('X25519 ', 'X25519  '),
  'a padded body': (file) => file.replace('\n---', '=\n---'),
  'a body without its short line': (file) => file.replace('\n---', `\n-> a\n${'A'.repeat(64)}\n---`),
  'a passphrase beside a key': (file) => file.replace('\n---', '\n-> scrypt a 1\n\n---'),
  'a short MAC': (file) => file.replace(/--- ./, '--- '),
  'a cut header': (file) => file.slice(0, 100),
  'no payload': (file) => file.slice(0, 168 + 16),
  'an empty last chunk': (file) => file.slice(0, 168 + 16 + 65552 + 16),
};
const BROKEN_ARMOR = {
  'text before it': (file) => `Backup of today:\n${file}`,
  'text after it': (file) => `${file}done\n`,
  'a misspelled first line': (file) => file.replace('BEGIN AGE', 'BEGIN AEG'),
  'no last line': (file) => file.replace(/-----END.*\n/, ''),
  'a long line': (file) => file.replace(/(?<=^.{64})\n/m, ''),
  'a short line': (file) => file.replace(/^(.{32})(.{32})$/m, '$1\n$2'),
  'an empty line': (file) => file.replace('\n-----END', '\n\n-----END'),
  'a space at the end of a line': (file) => file.replace(/^.{64}$/m, '$& '),
  'no padding': (file) => file.replace(/=+\n/, '\n'),
};
const VALID_ARMOR = {
  'as age writes it': (file) => file,
  'with white space around it': (file) => `\n \t\r\n${file}\n \n`,
  'with CRLF': (file) => file.replaceAll('\n', '\r\n'),
  'without its last line end': (file) => file.trimEnd(),
};

async function writeFiles(box, flags, changes) {
  box.needs('age');
  box.write('in', noise(100_001));
  await box.sh(`age -R key.pub ${flags} in >sound`);
  const sound = fs.readFileSync(box.path('sound'), 'latin1');
  for (const [name, change] of Object.entries(changes))
    box.write(`out/${name}.age`, Buffer.from(change(sound), 'latin1'));
  return Object.keys(changes).map((name) => box.path(`out/${name}.age`));
}

async function passesVerify(path) {
  for await (const { ok } of verifyExports(path)) return ok;
}

describe.concurrent.for([
  ['binary', '', BROKEN_BINARY],
  ['armored', '--armor', BROKEN_ARMOR],
])('broken %s files', ([, flags, changes]) => {
  test.for(ENGINES)('fail verify and cat with a key, with %s', async (engine, { box }) => {
    await useEngine(box, engine);
    const { length } = await writeFiles(box, flags, changes);
    await box.sh(
      'for file in out/*; do if age -d -i key "$file" >/dev/null 2>&1; then echo "$file"; fi; done >accepted',
    );

    expect(await box.err('arctee verify out/* --identity key', 1)).toContain(`0 ok, ${length} failed`);
    expect(await box.err('arctee cat out/* --identity key 2>&1 >/dev/null | grep -c "^arctee: [^ ]" >&2', 1)).toBe(
      `${length}\n`,
    );
    expect(box.read('accepted')).toBe('');
  });

  test('fail verify without a key, while cat prints them as they are', async ({ box }) => {
    await makeKey(box);
    for (const path of await writeFiles(box, flags, changes)) {
      expect(await passesVerify(path), path).toBe(false);
      expect((await buffer(readExport(path, { raw: true }))).equals(fs.readFileSync(path)), path).toBe(true);
    }
  });
});

test.concurrent.for(ENGINES)('valid armor is decrypted with %s', async (engine, { box }) => {
  await useEngine(box, engine);
  await writeFiles(box, '--armor', VALID_ARMOR);

  await box.sh('arctee verify out/*; arctee cat out/* --identity key | cmp - <(cat in in in in)');
});

test('cat warns when it prints encrypted bytes', async ({ box }) => {
  await makeKey(box);
  await box.sh('arctee f.age --recipient key.pub -- echo a');

  expect(await box.err('arctee cat f.age | cmp - f.age')).toMatch(/warning: .*encrypted bytes.*--identity/);
  expect(await box.err('arctee cat f.age --identity key')).toBe('');
});

test('an export warns if it writes an .age file that verify would reject', async ({ box }) => {
  await makeKey(box);
  await box.sh('arctee f.age --recipient key.pub -- seq 99');

  expect(await box.err('arctee out/whole.age -- cat f.age')).toBe('');
  expect(await box.err('arctee out/cut.age -- head -c 99 f.age')).toContain('will reject it');
  expect(await box.err('arctee out/empty.age -- true')).toContain('is not encrypted');
});
