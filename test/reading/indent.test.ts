import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect } from 'vitest';
import { diffExports } from '../../dist/lib/index.js';
import { indentJson } from '../../src/reading/indent.js';
import { SEED, test } from '../support/box.js';
import { openTerminal } from '../support/terminal.js';

async function indented(json, pieceSize = 99) {
  const bytes = Buffer.from(json);
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += pieceSize) yield bytes.subarray(at, at + pieceSize);
  }
  const chunks = [];
  for await (const chunk of indentJson(pieces())) chunks.push(Buffer.from(chunk));
  return Buffer.concat(chunks).toString();
}

const changedLines = (diff) => diff.split('\n').filter((line) => /^[-+](?![-+]{2} )/.test(line));
const itemsWith = (last) => JSON.stringify({ items: [...Array(500).keys(), { last }] });

test('any JSON is indented as by JSON.stringify, whatever its white space and chunk size', () => {
  const spacing = fc.constantFrom('', '\t', ' \r\n');
  const holds = async (value, space, pieceSize) => {
    expect(await indented(JSON.stringify(value, null, space), pieceSize)).toBe(`${JSON.stringify(value, null, 2)}\n`);
  };
  const value = fc.jsonValue({ stringUnit: 'binary', maxDepth: 5 });
  return fc.assert(fc.asyncProperty(value, spacing, fc.integer({ min: 1, max: 9 }), holds), SEED);
});

test('numbers, escapes, order and repeated keys stay as they were written', async () => {
  const values = ['"2": 1.0', '"1": 12345678901234567890123', '"1": -0E+5', String.raw`"\u0041\/": "a, \"{b}\\"`];
  expect(await indented(`{${values.join()}}`)).toBe(`{\n  ${values.join(',\n  ')}\n}\n`);
});

test('deep nesting does not make the output grow quadratically', async () => {
  expect((await indented('['.repeat(9000) + ']'.repeat(9000))).length).toBeLessThan(100 * 18_000);
});

describe.concurrent('diff', () => {
  test('--indent shows one changed value as one line, in files and in archives', async ({ box }) => {
    for (const name of ['a', 'b']) {
      box.write('data', itemsWith(name));
      await box.sh(`gzip <data >${name}.gz; echo >other; tar cf ${name}.tar data other`);
    }
    for (const files of ['a.gz b.gz', 'a.tar b.tar']) {
      const diff = await box.out(`arctee diff ${files} --indent`, 1);
      expect(changedLines(diff)).toEqual(['-      "last": "a"', '+      "last": "b"']);
    }
    expect(changedLines(await box.out('arctee diff a.gz b.gz', 1))[0]).toBe(`-${itemsWith('a')}`);
  });

  test.for([
    ['JSON Lines are indented', '{"a":1}\n2\n3\n', '{"a":2}\n2\n3\n', ['-  "a": 1', '+  "a": 2']],
    ['other text is not indented', 'a, {b}\n', 'a,  {b}\n', ['-a, {b}', '+a,  {b}']],
    ['JSON is not indented if the other file is not JSON', '[1, 2]\n', '[1 2]\n', ['-[1, 2]', '+[1 2]']],
  ])('with --indent, %s', async ([, a, b, lines], { box }) => {
    box.write('a', a);
    box.write('b', b);
    expect(changedLines(await text(diffExports([box.path('a'), box.path('b')], { indent: true })))).toEqual(lines);
  });

  test('with --indent, differences in white space are ignored', async ({ box }) => {
    expect(await box.out("echo '[1,2]' >a; echo '[ 1, 2 ]' >b; arctee diff --indent a b")).toBe('');
  });

  test('on a terminal it indents by default, and exits with the same code as in a pipe', async ({ box }) => {
    await box.sh("echo '[1,2]' >a; echo '[1,3]' >b; echo '[ 1,2 ]' >c");
    const terminal = await openTerminal(box);

    await terminal.type('arctee diff a b; arctee diff --no-indent a b; arctee diff a c; echo exit $?');

    await terminal.see(/\+ {2}3\n[^]*\+\[1,3\]\n[^]*differ only in white space\nexit 1/);
  });
});
