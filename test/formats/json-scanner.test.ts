import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JsonScanner, NESTING_LIMIT } from '../../src/formats/json-scanner.js';
import { SEED } from '../support/box.js';

function scan(bytes, lines = false, step = bytes.length) {
  const scanner = new JsonScanner(lines);
  for (let at = 0; at < bytes.length; at += step) {
    const fault = scanner.write(bytes.subarray(at, at + step));
    if (fault) return fault;
  }
  return scanner.end();
}

function parses(text) {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

const PIECES = [
  ...'{}[],:"\\/-+.eE019 \t\r\nubx\0\x1f\x7f\f\ufeffé',
  'true',
  'false',
  'null',
  'NaN',
  '\\u12aF',
  '"a"',
  '"":',
];
const piece = fc.oneof(
  fc.constantFrom(...PIECES).map((text) => Buffer.from(text)),
  fc.uint8Array({ maxLength: 1 }),
);
const valid = fc
  .tuple(fc.jsonValue({ stringUnit: 'binary' }), fc.constantFrom('', ' ', '\t'))
  .map(([value, indent]) => Buffer.from(JSON.stringify(value, null, indent)));
const damaged = fc.tuple(valid, fc.nat(), fc.nat(2), piece).map(([bytes, place, cut, put]) => {
  const at = place % (bytes.length + 1);
  return Buffer.concat([bytes.subarray(0, at), put, bytes.subarray(at + cut)]);
});
const documents = fc.oneof(
  valid,
  damaged,
  fc.array(piece, { maxLength: 6 }).map((pieces) => Buffer.concat(pieces)),
);
const decode = (bytes) => bytes.toString().replace(/^\ufeff/, '');

test('accepts exactly what JSON.parse accepts, however the input is split into chunks', () => {
  fc.assert(
    fc.property(
      documents,
      fc.integer({ min: 1, max: 40 }),
      (bytes, step) => (scan(bytes, false, step) === undefined) === parses(decode(bytes)),
    ),
    { ...SEED, numRuns: 10_000 },
  );
});

test('accepts JSON Lines exactly if JSON.parse accepts each line that is not blank', () => {
  fc.assert(
    fc.property(fc.array(documents, { maxLength: 3 }), fc.constantFrom('\n', '\r\n', '\n \n'), (lines, end) => {
      const bytes = Buffer.concat(lines.flatMap((line) => [Buffer.from(end), line]).slice(1));
      return (
        (scan(bytes, true, 7) === undefined) ===
        decode(bytes)
          .split('\n')
          .every((line) => /^[ \t\r]*$/.test(line) || parses(line))
      );
    }),
    { ...SEED, numRuns: 5000 },
  );
});

test('agrees with JSON.parse on every short text that looks like a number', () => {
  let texts = [''];
  for (let length = 0; length < 6; length++) {
    texts = texts.flatMap((text) => [...'01-+.e'].map((character) => text + character));
    expect(texts.filter((text) => (scan(Buffer.from(text)) === undefined) !== parses(text))).toEqual([]);
  }
});

test('accepts nesting up to the limit, and no deeper', () => {
  const nested = (depth) => Buffer.concat([Buffer.alloc(depth, '['), Buffer.alloc(depth, ']')]);
  expect(scan(nested(NESTING_LIMIT))).toBeUndefined();
  expect(scan(nested(NESTING_LIMIT + 1))).toMatchObject({ offset: NESTING_LIMIT });
});
