import { describe, expect } from 'vitest';
import { test, STAGING_MODES } from '../support/box.js';

const YEAR = new Date().getUTCFullYear();
/** The owner, group, flags and ACL. */
const accessOf = (box, path) => box.out(`getfacl -n ${path} | tail -n +2`);

describe.concurrent.for(STAGING_MODES)('%s', (way) => {
  const prepare = (box) => {
    box.needs('root', 'setfacl', 'setfattr', 'getfacl', 'getfattr');
    box.useStagingMode(way);
  };

  test.for([
    ['a default ACL', 'setfacl -d -m u::rwx,g::-,g:34:rwx,o::- out'],
    ['a setgid folder', 'chgrp 34 out; chmod g+s out'],
    ['a dated folder with rules of its own', `mkdir -m 2755 out/${YEAR}; chgrp 34 out/*; setfacl -d -m u:12:r out/*`],
    ['a dated folder without the default ACL of its parent', `mkdir out/${YEAR}; setfacl -d -m u:12:rw,o::- out`],
  ])('a new file gets what > would give it: %s', async ([, setUp], { box }) => {
    prepare(box);
    await box.sh(setUp);

    await box.sh(
      "arctee out/new -- true; arctee 'out/<utcnow:%Y>/<utcnow>.zip' --checksum --report out/report -- true",
    );
    await box.sh(`: >out/shell; : >out/${YEAR}/shell`);

    for (const name of ['new', 'report'])
      expect(await accessOf(box, `out/${name}`)).toBe(await accessOf(box, 'out/shell'));
    for (const name of ['*.zip', '*.sha256']) {
      expect(await accessOf(box, `out/${YEAR}/${name}`)).toBe(await accessOf(box, `out/${YEAR}/shell`));
    }
  });

  test('a replaced file, and a repacked one, keep the ACL and extended attributes', async ({ box }) => {
    prepare(box);
    await box.sh('touch out/f; chown 12:34 out/f; setfacl -m u:56:rw,g::-,o::- out/f; setfattr -n user.a -v b out/f');
    const before = await accessOf(box, 'out/f');

    await box.sh('arctee out/f -- echo new; arctee repack out/f --to gz');

    expect([await accessOf(box, 'out/f'), await accessOf(box, 'out/f.gz')]).toEqual([before, before]);
    expect(await box.out('getfattr --only-values -n user.a out/f out/f.gz')).toBe('bb');
  });

  test("a replaced file without an ACL does not inherit its folder's ACL", async ({ box }) => {
    prepare(box);
    await box.sh('touch out/f; chmod 640 out/f; setfacl -d -m u:56:rw out');
    const before = await accessOf(box, 'out/f');

    await box.sh('arctee out/f -- echo new');

    expect(await accessOf(box, 'out/f')).toBe(before);
  });

  test('if the group cannot be kept, its permissions do not pass to another group', async ({ box }) => {
    prepare(box);
    const nobody = box.asNobody();
    await box.sh(
      'chmod 777 out; touch out/{plain,acl}; chown 65534:34 out/*; chmod 660 out/*; setfacl -m u:56:r out/acl',
    );

    await box.sh(`${nobody} arctee out/plain -- echo new; ${nobody} arctee out/acl -- echo new`);

    const neighbour = 'setpriv --reuid=78 --regid=65534 --clear-groups';
    await box.sh(`${neighbour} cat out/plain`, 1);
    await box.sh(`${neighbour} cat out/acl`, 1);
  });

  test('chown is not called if the owner is already right', async ({ box }) => {
    box.needs('strace');
    box.useStagingMode(way);
    const line = 'arctee out/f --checksum --report report -- true';

    await box.sh(
      `strace -f -qq -e trace=/chown -e signal=none -o trace sh -c '${line}; ${line}; arctee repack out/f --to gz'`,
    );

    expect(box.read('trace')).toBe('');
  });
});
