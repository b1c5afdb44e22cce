// Links the other runtimes that the tests and the benchmark use into node_modules/.runtimes.
import fs from 'node:fs';
import { join } from 'node:path';
import { fromNpm, ROOT } from './fetch.js';
import { fetchNode, newestNode } from './nodes.js';

const RUNTIMES = join(ROOT, 'node_modules/.runtimes');

// The tests check that Node 18 and Bun are refused, and that a lock also excludes a run on Node 24. .ci/test-bare runs
// on the newest Node.
const programs = {
  node18: join(fetchNode('18'), 'node'),
  node24: join(fetchNode('24'), 'node'),
  newest: join(fetchNode(newestNode()), 'node'),
  bun: join(fromNpm('@oven/bun-linux-x64-baseline@latest'), 'bin/bun'),
};

fs.rmSync(RUNTIMES, { recursive: true, force: true });
fs.mkdirSync(RUNTIMES);
for (const [name, path] of Object.entries(programs)) fs.symlinkSync(path, join(RUNTIMES, name));
