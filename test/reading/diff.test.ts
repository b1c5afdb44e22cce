import { expect } from 'vitest';
import { test } from '../support/box.js';

test('contents are compared, whatever their formats, and patch accepts the result', async ({ box }) => {
  box.needs('patch');
  await box.sh('seq 99999 >a; (sed 500d a; printf end) >b; gzip -k a b; arctee a.zip -- cat a');
  expect(await box.out('arctee diff a.gz a.zip')).toBe('');
  expect(await box.out('arctee diff a.zip b.gz | tee change', 1)).toMatch(/^--- a\.zip\n\+\+\+ b\.gz\n@@/);
  await box.sh('patch a change; cmp a b');
  expect(await box.err('arctee diff a.gz b.gz | true', 1)).toBe('');
});

test("a template's newest two exports are compared, although their members have different names", async ({ box }) => {
  await box.sh('for year in 2018 2019 2020; do arctee out/${year}0101T000000Z.tar.gz -- echo $year; done');
  expect(await box.out("arctee diff 'out/<utcnow>.tar.gz'", 1)).toContain('-2019\n+2020\n');
});

test('a binary difference is reported in one line, and an error exits with 2', async ({ box }) => {
  expect(await box.out("printf 'a\\0' >a; printf 'b\\0' >b; arctee diff a b", 1)).toBe('Binary files a and b differ\n');
  await box.sh('seq 9999 | gzip | head -c -4 >cut.gz; touch out/20200101T000000Z');
  for (const operands of ['a missing', 'a cut.gz', 'cut.gz cut.gz', 'a', "'out/<utcnow>'"])
    expect(await box.out(`arctee diff ${operands}`, 2)).toBe('');
});

test('archives are compared member by member', async ({ box }) => {
  box.needs('zip');
  await box.sh(`mkdir -p d/sub; cd d; echo 1 | tee same changed gone sub/x; ln same hard; ln -s same link; tar czf ../a.tgz .; zip -qryD ../a.zip .
    echo 2 | tee changed new; rm gone; ln -sf new link; zip -qry ../b.zip .`);
  expect(await box.out('arctee diff a.tgz a.zip')).toBe('');
  expect(await box.out('arctee diff a.tgz b.zip', 1)).toBe(
    '--- a.tgz/changed\n+++ b.zip/changed\n@@ -1 +1 @@\n-1\n+2\nOnly in a.tgz: gone\n' +
      "Member link was a symlink to 'same' and is a symlink to 'new'\nOnly in b.zip: new\n",
  );
});
