import fs from 'node:fs';
import { expect } from 'vitest';

const DECODERS = {
  zst: 'zstd',
  xz: 'xz',
  lzma: 'xz',
  bz2: 'bzip2',
  lz4: 'lz4',
  lz: 'lzip',
  lzo: 'lzop',
  Z: 'compress',
  '7z': '7z',
};

export const typesOf = (object) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, value?.constructor.name ?? null]));

export function exportsIn(folder) {
  return fs.readdirSync(folder).filter((name) => !name.endsWith('.sha256'));
}

/**
 * Asserts that an export from an earlier release restores and verifies. Each contains `seq 100`, and has a checksum.
 */
export async function expectCompleteExport(box, folder, name) {
  const decoder =
    DECODERS[
      name
        .replace(/\.age$/, '')
        .split('.')
        .at(-1)
    ];
  if (decoder) box.needs(decoder);
  const template = `'${folder}/${name.replace(/^\w+/, '<utcnow>')}'`;

  await box.sh(`arctee cat ${template} | cmp - <(seq 100)`);

  expect(await box.err(`arctee verify -v ${template}`)).toMatch(/is whole[^]*1 checksum matched/);
}
