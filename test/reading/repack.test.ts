import { expect } from 'vitest';
import { test } from '../support/box.js';

test.concurrent.for([
  ['a.txt.gz', 'zstd', 'a.txt.zst', 'zstd -dc'],
  ['a.txt', '.XZ', 'a.txt.xz', 'xz -dc'],
  ['a.txt.gz', 'none', 'a.txt', 'cat'],
  ['a.txt.gz', 'zip', 'a.txt.zip', 'unzip -p'],
  ['a.txt.gz', '7z', 'a.txt.7z', '7z x -so'],
  ['a.txt.gz', 'tar.gz', 'a.txt.tar.gz', 'tar -xzOf'],
  ['a.txt.zip', 'gz', 'a.txt.gz', 'gzip -dc'],
  ['a.tgz', 'zst', 'a.tar.zst', 'tar --zstd -xOf'],
])('%s to %s is %s, with its mode, time and checksum', async ([from, to, name, decode], { box }) => {
  box.needs(decode.split(' ')[0], 'zstd');
  await box.sh(`arctee out/${from} --mode 640 --checksum -- seq 9999; touch -d @1000000000 out/${from}
    arctee repack out/${from} --to ${to} --remove; ${decode} out/${name} | cmp - <(seq 9999); cd out; sha256sum -c *.sha256`);
  expect([box.ls(), await box.out(`stat -c %a,%Y out/${name}`)]).toEqual([
    [name, `${name}.sha256`],
    '640,1000000000\n',
  ]);
});

test('every member survives a conversion between archive formats', async ({ box }) => {
  box.needs('unzip', '7z', 'xz', 'zstd');
  const tree = "find d -printf '%p %y %m %l\\n' | sort; cat d/*.sh";
  await box.sh(`mkdir -p d/empty one two three; echo a >d/é.sh; chmod 750 d/é.sh; ln -s é.sh d/link; tar czf out/a.tgz ./d; 7z a -snl out/b.7z d
    arctee repack out/a.tgz --to zip --remove; unzip -q out/a.zip -d one
    arctee repack out/a.zip out/b.7z --to tar.xz --remove; tar xf out/a.tar.xz -C two; tar xf out/b.tar.xz -C three`);
  for (const folder of ['one', 'two', 'three'])
    expect(await box.out(`cd ${folder}; ${tree}`)).toBe(await box.out(tree));
});

test.concurrent.for([
  ['an existing file', 'echo a | gzip >a.gz; touch a.zst', 'a.gz --to zst'],
  ['its own name', 'echo a | gzip >a.gz', 'a.gz --to gz'],
  ['a truncated source', 'seq 99999 | gzip | head -c -3 >a.gz', 'a.gz --to zst'],
  ['a source that fails its checksum', 'echo a | gzip >a.gz; sha256sum </dev/null >a.gz.sha256', 'a.gz --to zst'],
  ['a hard link in a zip', 'touch a; ln a b; tar cf a.tar a b', 'a.tar --to zip'],
  [
    'a hard link that carries the data',
    'echo a >a; ln a b; ls a b | cpio --quiet -o -H newc >a.cpio',
    'a.cpio --to tar',
  ],
  ['many members in one stream', 'touch a b; zip -q a.zip a b', 'a.zip --to zst'],
  ['many members in a 7z', 'touch a b; tar cf a.tar a b', 'a.tar --to 7z'],
  [
    'a compressor that loses data',
    `seq 9999 | gzip >a.gz; printf '#!/bin/sh\\n[ $1 = -d ] && exec %s "$@"; sed 1d | %s' $(type -P xz xz) >../../tools/xz; chmod +x ../../tools/xz`,
    'a.gz --to xz',
  ],
])('repack refuses %s, and changes nothing', async ([, setUp, line], { box }) => {
  box.needs('zip', 'cpio', 'bsdtar', '7z', 'xz');
  const before = await box.out(`cd out; ${setUp}; cksum *`);
  expect(await box.err(`cd out; arctee repack ${line} --remove`, 1)).toMatch(/'a\./);
  expect(await box.out('cd out; cksum $(ls -A)')).toBe(before);
});
