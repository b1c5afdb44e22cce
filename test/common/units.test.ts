import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeRaw, encodeRaw } from '../../src/common/raw-bytes.js';
import { escapeText } from '../../src/common/text.js';
import { formatDuration, formatSize, parseDuration, parseSize } from '../../src/common/units.js';
import { SEED } from '../support/box.js';

test('durations are parsed and formatted, and invalid ones are refused', () => {
  const good = {
    90: 90e3,
    '500ms': 500,
    '1.5s': 1500,
    '10M': 6e5,
    ' 1h 30 m ': 54e5,
    '7d': 6048e5,
    '2w': 12096e5,
    0: 0,
    '10min': 6e5,
    '2 Hours 1 second': 7201e3,
    '6 months': 180 * 864e5,
    '1y1mo': 395 * 864e5,
  };
  for (const [text, ms] of Object.entries(good)) expect(parseDuration(text), text).toBe(ms);
  for (const text of ['', 's', '-1', '1x', '1h30', '1 5s', '1e3', '1,5s', '1 moon'])
    expect(parseDuration(text), text).toBeUndefined();
  expect([0, 1500, 59_990, 54e5, 9e7].map(formatDuration)).toEqual(['0ms', '1.5s', '1m', '1h30m', '1d1h']);
});

test('sizes are parsed and formatted, and invalid ones are refused', () => {
  const good = { 100: 100, '10k': 10240, '5MB': 5 << 20, '1 gib': 2 ** 30, '1.5K': 1536, '7b': 7 };
  for (const [text, bytes] of Object.entries(good)) expect(parseSize(text), text).toBe(bytes);
  for (const text of ['', 'k', '-1', '1x', '1iB', '1 0']) expect(parseSize(text), text).toBeUndefined();
  expect([0, 1023, 1536, 2 ** 30].map(formatSize)).toEqual(['0 B', '1023 B', '1.5 KiB', '1.0 GiB']);
});

test('any bytes are unchanged after decodeRaw and encodeRaw', () => {
  fc.assert(
    fc.property(fc.uint8Array(), fc.string({ unit: 'binary' }), (bytes, text) => {
      const mixed = Buffer.concat([Buffer.from(text), bytes, Buffer.from(text)]);
      expect(encodeRaw(decodeRaw(mixed))).toEqual(mixed);
    }),
    SEED,
  );
});

test('characters that could control a terminal are escaped, and nothing else', () => {
  expect(escapeText('a\x1b[2J\n\x9b\u202e\udce9é😀')).toBe('a\\x1b[2J\\n\\x9b\\u202e\\xe9é😀');
});
