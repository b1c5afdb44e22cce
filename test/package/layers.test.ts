import fs from 'node:fs';
import { expect } from 'vitest';
import { ROOT, test } from '../support/box.js';

test('the lint rules refuse an import from a higher layer, and a cycle', async ({ box }) => {
  const files = {
    'common/low.ts': "import type { B } from '../export/job/b.js'; export type Low = B;",
    'export/job/a.ts': "export const a = () => import('./b.js');",
    'export/job/b.ts': "import { a } from './a.js'; export type B = typeof a;",
  };
  for (const folder of ['common', 'export/job']) fs.mkdirSync(box.path(`src/${folder}`), { recursive: true });
  for (const [name, text] of Object.entries(files)) box.write(`src/${name}`, text);

  const said = await box.out(`${ROOT}/node_modules/.bin/depcruise -c ${ROOT}/dependency-cruiser.config.js src`, 2);

  expect(said).toMatch(/imports-point-down.*common\/low/);
  expect(said).toMatch(/no-cycle.*job\/[ab]/);
});
