import fs from 'node:fs';
import { expect } from 'vitest';
import { isStillAt } from '../../src/storage/identity.js';
import { test } from '../support/box.js';

test.for([
  ['the file itself', 'true', true],
  ['a copy with another inode number', 'cp f copy; mv copy f', true],
  ['other content of the same size and time', 'echo b >other; touch -r f other; mv other f', false],
  ['a longer file', 'echo aa >other; mv other f', false],
  ['nothing', 'rm f', false],
])(
  'isStillAt finds out whether a path has the content of an open file, when the path leads to %s',
  async ([, change, expected], { box }) => {
    box.write('f', 'a\n');
    const file = await fs.promises.open(box.path('f'));
    box.cleanups.push(() => file.close());

    await box.sh(change);

    expect(await isStillAt(box.path('f'), file)).toBe(expected);
  },
);
