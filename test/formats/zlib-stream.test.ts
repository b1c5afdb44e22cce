import { setTimeout as sleep } from 'node:timers/promises';
import { createDeflateRaw, constants, inflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { CHUNK_SIZE, throughZlib } from '../../src/formats/engines/zlib-stream.js';
import { noise } from '../support/box.js';

test('a buffer that zlib still uses is not freed when chunks are joined for a slow consumer', async () => {
  const input = noise(3 * CHUNK_SIZE);
  async function* pieces() {
    for (let at = 0; at < input.length; at += 3000) yield input.subarray(at, at + 3000);
  }
  const output = [];
  for await (const chunk of throughZlib(
    pieces(),
    createDeflateRaw({ chunkSize: CHUNK_SIZE, flush: constants.Z_SYNC_FLUSH }),
  )) {
    output.push(Buffer.from(chunk));
    if (output.length % 3 === 0) await sleep(5);
  }
  expect(inflateRawSync(Buffer.concat(output)).equals(input)).toBe(true);
});
