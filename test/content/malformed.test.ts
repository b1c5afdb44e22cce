// Files that no usual program writes must not take time or memory out of proportion to their size. No test here reads a
// clock: each input is so large that a careless reader would need minutes, or more memory than the test allows.
import { expect } from 'vitest';
import { pack } from '../support/archives.js';
import { test } from '../support/box.js';

const MIB = 1024 * 1024;
const SMALL_HEAP = 'NODE_OPTIONS=--max-old-space-size=64';

/** An ar of [name in the header, data] rows. The data must have an even length. */
function arOf(rows) {
  const members = rows.map(([name, data]) => `${name.padEnd(48)}${String(data.length).padEnd(10)}\`\n${data}`);
  return pack(`!<arch>\n${members.join('')}`);
}

test('an ar name with a long run of zeros inside is refused', async ({ box }) => {
  box.write('x.a', arOf([[`#1/${2 * MIB}`, 'a'.padStart(2 * MIB, '\0')]]));
  expect(await box.err('arctee list x.a', 1)).toContain('has a name or link of over 32767 characters');
});

test('an ar opens though many symbol tables share one huge name', async ({ box }) => {
  const longNames = `${'__.SYMDEF'.padEnd(48 * MIB - 1, 'a')}\n`;
  box.write('x.a', arOf([['//', longNames], ...Array(5000).fill(['/0', '']), ['last/', 'hi']]));
  expect(await box.out('arctee cat x.a --member last')).toBe('hi');
});

test('a huge name that is not UTF-8 is refused in little memory', async ({ box }) => {
  box.write('x.a', arOf([[`#1/${8 * MIB}`, '\xff'.repeat(8 * MIB)]]));
  expect(await box.err(`${SMALL_HEAP} arctee list x.a`, 1)).toContain('has a name or link of over 32767 characters');
});
