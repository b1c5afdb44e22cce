import { expect } from 'vitest';
import { test } from '../support/box.js';

test.concurrent.for(['latest', 'links/latest.sql'])(
  "the link %s is checked against its target's checksum",
  async (link, { box }) => {
    await box.sh(`arctee 'out/<utcnow>.sql' --checksum --mkdir --latest-link ${link} -- seq 999; ln -s ${link} chain`);
    expect(await box.err(`arctee verify -v ${link} chain`)).toContain('2 checksums matched');

    await box.sh('truncate -s 99 out/*.sql');

    expect(await box.err(`arctee verify ${link} chain`, 1)).toContain('2 failed');
  },
);

test("a link without an extension is checked for the format in its target's name", async ({ box }) => {
  await box.sh(': >out/f.gz; ln -s out/f.gz latest');
  expect(await box.err('arctee verify latest', 1)).toContain('is empty');
});

test('an export through a symlink is checked against the checksum beside that link', async ({ box }) => {
  await box.sh('touch real; ln -s ../real out/f; arctee out/f --checksum -- echo a; arctee verify out/f');
  await box.sh('echo b >real; arctee verify out/f', 1);
});

test.concurrent.for(['sha256sum', 'sha256sum --tag', 'sha256sum --binary'])(
  'if %s has written several lines, the line with exactly the name of the file is used',
  async (program, { box }) => {
    await box.sh(`mkdir old; echo 1 >old-db; echo 2 >old/db; echo 3 >db; echo 4 >'a\\b'
      ${program} old-db old/db db 'a\\b' | tee 'a\\b.sha256' >db.sha256; arctee verify db 'a\\b'`);

    await box.sh('cp old-db db; arctee verify db', 1);
    await box.sh("cp old/db db; cp old/db 'a\\b'; arctee verify db", 1);
    await box.sh("arctee verify 'a\\b'", 1);
  },
);

test('a checksum list without the name of the file fails, but a single line is used whatever name it has', async ({
  box,
}) => {
  await box.sh('echo 1 >a; echo 2 >b; echo 3 >c; sha256sum a b >c.sha256; sha256sum <a >a.sha256; arctee verify a');
  expect(await box.err('arctee verify c', 1)).toContain('has no line for it');
});

test('--latest-link leaves a symlink to a folder alone', async ({ box }) => {
  const said = await box.err('mkdir disk; ln -s disk latest; arctee out/f --latest-link latest -- echo');
  expect([said, await box.out('readlink latest')]).toEqual([expect.stringContaining('symlink to a folder'), 'disk\n']);
});
