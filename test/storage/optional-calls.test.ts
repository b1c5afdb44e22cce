// A mount may fail with any errno when it does not support a call. strace simulates such a mount.
import { describe, expect } from 'vitest';
import { KOFFI, ROOT, test } from '../support/box.js';

const ATTRIBUTE_CALLS = 'listxattr,getxattr,fsetxattr,fremovexattr';

/** Returns a prefix for a command line, which makes each of these system calls fail. */
function failing(box, calls, errno = 'EIO') {
  box.needs(KOFFI, 'strace');
  box.needsOwnNode();
  const set = calls.replace(/\w+/g, '?$&');
  return `strace -f -qq -o trace -e signal=none -e trace=${set} -e inject=${set}:error=${errno}`;
}

describe.concurrent.for(['EIO', 'ENOSPC', 'ESTALE'])('with %s', (errno) => {
  test.for(['link,linkat,renameat2', ATTRIBUTE_CALLS, 'statfs'])(
    'an export works without %s, and keeps its mode',
    async (calls, { box }) => {
      const arctee = `${failing(box, calls, errno)} arctee`;
      await box.sh('echo old >out/f; chmod 640 out/f');

      const said = await box.err(`${arctee} out/f --checksum --lock --report r -- echo new
        ${arctee} out/g --no-clobber -- echo new`);

      expect(box.read('trace')).toContain('(INJECTED)');
      expect([said, box.ls(), box.read('out/f'), box.read('out/g')]).toEqual([
        '',
        ['f', 'f.sha256', 'g'],
        'new\n',
        'new\n',
      ]);
      expect([box.mode('out/f'), box.mode('out/g'), box.mode('r')]).toEqual(['640', '644', '644']);
    },
  );

  test('a file whose owner and mode cannot be set is published, and stays private', async ({ box }) => {
    box.needs('root');
    await box.sh('echo old >out/f; chown 12:34 out/f');

    const said = await box.err(`${failing(box, 'fchown,fchmod', errno)} arctee out/f -- echo new`);

    expect([said, box.read('out/f'), box.mode('out/f')]).toEqual(['', 'new\n', '600']);
  });
});

test('--no-clobber keeps an existing file even if link and renameat2 fail', async ({ box }) => {
  const arctee = `${failing(box, 'link,linkat,renameat2')} arctee`;

  const said = await box.err(`${arctee} out/f --no-clobber -- sh -c 'echo other >out/f; echo mine'`, 73);

  expect([said, box.read('out/f')]).toEqual([expect.stringContaining('--no-clobber forbids'), 'other\n']);
  expect(await box.out('cat out/.arctee-rescue-*')).toBe('mine\n');
});

test('an ACL is kept even if the attributes cannot be listed', async ({ box }) => {
  box.needs('setfacl', 'getfacl');
  const before = await box.out('touch out/f; setfacl -m u:56:rw,g::-,o::- out/f; getfacl -n out/f');

  await box.sh(`${failing(box, 'listxattr')} arctee out/f -- echo new`);

  expect(await box.out('getfacl -n out/f')).toBe(before);
});

test.concurrent.for([
  ['read', 'getxattr', 'setfacl -m u:56:rw,g::-,o::- out/f'],
  ['set', 'fsetxattr', 'setfacl -m u:56:rw,g::-,o::- out/f'],
  ['removed', 'fremovexattr', 'chmod 640 out/f; setfacl -d -m u:56:rw out'],
])('nobody gains access when an ACL cannot be %s', async ([, call, setUp], { box }) => {
  box.needs('setfacl');
  await box.sh(`touch out/f; ${setUp}`);

  await box.sh(`${failing(box, call)} arctee out/f -- echo new`);

  expect([box.read('out/f'), box.mode('out/f')]).toEqual(['new\n', '600']);
});

test('without the probe for the default mode, a new file follows the umask, and is private under a default ACL', async ({
  box,
}) => {
  box.needs(KOFFI, 'setfacl');
  box.env.NODE_OPTIONS = `--require=${ROOT}/test/support/no-probe.cjs`;

  await box.sh('(umask 027; arctee out/plain -- true); setfacl -d -m o::- out; arctee out/acl -- true');

  expect([box.ls(), box.mode('out/plain'), box.mode('out/acl')]).toEqual([['acl', 'plain'], '640', '600']);
});

test('extraction works on a mount without modes, times, hard links and holes', async ({ box }) => {
  await box.sh('mkdir d; seq 99 >d/a; chmod 666 d/a; ln d/a d/b; ln -s a d/c; truncate -s 3M d/holes; tar cSf d.tar d');
  const calls = 'link,linkat,renameat2,chmod,fchmod,fchmodat,utimensat,ftruncate';

  expect(await box.err(`${failing(box, calls)} arctee extract d.tar --to out`)).toBe('');

  await box.sh('diff -r d out/d');
});
