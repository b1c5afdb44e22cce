import fs from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect } from 'vitest';
import { ROOT, test } from '../support/box.js';

const SOURCE = join(ROOT, 'src');

/** Imports of types alone count too: they tie two files together for a reader just as much. */
function importsOf(file) {
  const imports = fs.readFileSync(file, 'utf8').matchAll(/from '(\.[^']+)\.js'/g);
  return [...imports].map(([, path]) => join(dirname(file), `${path}.ts`));
}

function findCycles(file, trail, done) {
  if (trail.includes(file))
    return [[...trail.slice(trail.indexOf(file)), file].map((one) => relative(SOURCE, one)).join(' > ')];
  if (done.has(file)) return [];
  done.add(file);
  return importsOf(file).flatMap((imported) => findCycles(imported, [...trail, file], done));
}

test('no file imports itself by way of others', () => {
  const files = fs.readdirSync(SOURCE, { recursive: true }).filter((name) => name.endsWith('.ts'));
  const done = new Set();

  const cycles = files.flatMap((name) => findCycles(join(SOURCE, name), [], done));

  expect(done.size).toBeGreaterThan(100);
  expect(cycles).toEqual([]);
});
