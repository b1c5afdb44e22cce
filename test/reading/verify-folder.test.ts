import { expect } from 'vitest';
import { verifyExports } from '../../dist/lib/index.js';
import { test } from '../support/box.js';

async function pathsChecked(box, options) {
  const paths = [];
  for await (const { path } of verifyExports(box.path('out'), options)) paths.push(path.slice(box.dir.length + 5));
  return paths;
}

test('verify checks the newest export of each series in a folder, and with --all every export', async ({ box }) => {
  await box.sh(`arctee out/fixed.gz --report out/r.json -- echo; cd out; echo >notes.txt
    for name in a-2020-01-0{1,2} b-1.0-2020-01-01 b-1.1-2020-01-02; do echo | gzip >$name.gz; done`);

  expect(await pathsChecked(box)).toEqual(['a-2020-01-02.gz', 'b-1.1-2020-01-02.gz', 'fixed.gz']);
  expect(await pathsChecked(box, { all: true })).toHaveLength(5);
  expect(await box.err('arctee verify out --max-age 1d', 1)).toMatch(
    /a-2020-01-02.*older[^]*b-1.1-.*older[^]*1 ok, 2 failed/,
  );
});

test('--all finds damage in the oldest of a long series', async ({ box }) => {
  await box.sh(`echo | gzip >one; for n in $(seq 1000000000 3600 1001000000); do cp one out/$n.gz; done
    truncate -s 15 out/1000000000.gz; arctee verify out`);
  expect(await box.err('arctee verify out --all', 1)).toMatch(/1000000000\.gz[^]*277 ok, 1 failed/);
});

test('a folder without exports fails, and so does a job without any', async ({ box }) => {
  expect(await box.err('arctee verify out', 1)).toContain("found no exports in 'out'");
  await box.sh("arctee 'out/a-<utcnow>' -- echo; arctee 'out/b-<utcnow>' --report out/b.json -- false || true");
  expect(await box.err('arctee verify out', 1)).toContain("found no exports in 'out/b-<utcnow>'");
});

test('a subfolder that cannot be read fails, since its exports were not checked', async ({ box }) => {
  const asUser = process.getuid() === 0 ? box.asNobody() : '';
  await box.sh('echo >out/a-2020-01-01; mkdir -m 0 out/private');
  expect(await box.err(`${asUser} arctee verify out`, 1)).toContain('permission denied');
});
