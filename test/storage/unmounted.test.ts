import { describe, expect } from 'vitest';
import { test } from '../support/box.js';

/** Returns a command that runs the script with these lines as its /etc/fstab. `@` in a line means the box's folder. */
function withFstab(box, lines, script) {
  box.needs('root', 'unshare', 'mount', '/etc/fstab');
  box.write('fstab', lines.replaceAll('@', box.dir));
  box.write('script', script);
  return "unshare --mount sh -ec 'mount --bind fstab /etc/fstab; . ./script'";
}

const OUT = 'UUID=0a1b @/out ext4 nofail 0 2\n';
const notMounted = (box, name) => `'${box.path(name)}' is a mount point in /etc/fstab, but is not mounted`;

describe.concurrent('an export below a mount point that is not mounted is made, with a warning', () => {
  test.for([
    ['at the mount point', OUT, 'out/f', 'out'],
    ['in a folder that --mkdir makes', OUT, 'out/db/f --mkdir', 'out'],
    ['through a symlink', OUT, 'alias/f', 'out'],
    ['if /etc/fstab names the mount point through a symlink', 'nas:/x @/alias nfs noauto\n', 'out/f', 'alias'],
    ['with tabs, CRLF and a slash at the end', '\t/dev/sdb1\t@/out/\r\n', 'out/f', 'out'],
    ['with a space in its name', '/dev/sdb1 @/my\\040disk ext4\n', "'my disk/f' --mkdir", 'my disk'],
    [
      'in a folder that a placeholder names',
      `/dev/sdb1 @/out/${process.platform} ext4\n`,
      "'out/<platform>/f'",
      `out/${process.platform}`,
    ],
  ])('%s', async ([, fstab, words, mountPoint], { box }) => {
    const script = `ln -s out alias; cat "$(arctee ${words} --print-path --report r -- echo a)"`;

    const { stdout, stderr } = await box.sh(withFstab(box, fstab, script));

    expect([stdout, stderr]).toEqual(['a\n', expect.stringContaining(`warning: ${notMounted(box, mountPoint)}`)]);
    expect(JSON.parse(box.read('r')).warnings).toEqual([expect.stringContaining(notMounted(box, mountPoint))]);
  });
});

test.concurrent.for([
  ['a missing folder', 'arctee out/db/f -- true'],
  ['a symlink to a missing folder', 'ln -s out/db exports; arctee exports/f -- true'],
  ['a symlink to a file in a missing folder', 'ln -s out/db/f f; arctee f -- true'],
])('the error for %s names the mount point, and does not suggest --mkdir', async ([, script], { box }) => {
  const said = await box.err(withFstab(box, OUT, script), 125);

  expect(said).toContain(`does not exist: ${notMounted(box, 'out')}`);
  expect(said).not.toContain('mkdir');
});

test.concurrent.for([
  ['it is mounted', OUT, 'mount -t tmpfs none out'],
  ['it is a bind mount of the same disk', OUT, 'mkdir real; mount --bind real out'],
  [
    'it is mounted, and named through a symlink',
    '/dev/sdb1 @/alias ext4\n',
    'ln -s out alias; mount -t tmpfs none out',
  ],
  ['another disk is mounted further down', '/dev/sdb1 @ ext4\n', 'mount -t tmpfs none out'],
  ['its line is a comment', `  #${OUT}`, 'true'],
  [
    'its name is only a prefix of the name of the folder',
    '/dev/sdb1 @/ou ext4\n/swap none swap\n/dev/sda1 / ext4\n',
    'true',
  ],
])('there is no warning about a mount point if %s', async ([, fstab, setUp], { box }) => {
  expect(await box.err(withFstab(box, fstab, `${setUp}; arctee out/f -- echo a`))).toBe('');
});
