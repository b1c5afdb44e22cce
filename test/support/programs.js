// The programs that tests may use. A test's PATH has the basic programs, and any other program only after the test has
// called `box.needs`. So a test that forgets the call fails on every machine, and not only where the program is
// missing.
import fs from 'node:fs';
import { join } from 'node:path';

/** The programs that even the smallest Debian has. */
export const BASIC_PROGRAMS = `
  [ awk base64 basename bash cat chgrp chmod chown cksum cmp comm cp cut date dd df diff dirname du echo env expr false find
  grep gzip head hostname iconv id ln ls md5sum mkdir mkfifo mktemp mv nice od printf pwd readlink realpath rm rmdir sed seq
  sh sha256sum sleep sort stat sync tail tar tee test timeout touch tr true truncate uname uniq wc xargs yes`
  .trim()
  .split(/\s+/);

/** Debian's packages, with the programs and files that tests ask for. */
const PACKAGES = {
  acl: 'getfacl setfacl',
  age: 'age age-keygen',
  attr: 'getfattr setfattr',
  binutils: 'ar',
  bindfs: 'bindfs',
  brotli: 'brotli',
  'btrfs-progs': 'mkfs.btrfs',
  'busybox-static': 'busybox',
  bsdutils: 'script',
  bzip2: 'bzip2',
  cpio: 'cpio',
  cron: 'cron crontab',
  curl: 'curl',
  dmsetup: 'dmsetup',
  dpkg: 'dpkg-deb dpkg-query',
  e2fsprogs: 'mkfs.ext4 chattr',
  'exfat-fuse': 'mount.exfat-fuse',
  exfatprogs: 'mkfs.exfat',
  fish: 'fish',
  fuse3: 'fusermount fusermount3',
  gcab: 'gcab',
  gcc: 'gcc',
  git: 'git',
  gpg: 'gpg',
  'gpg-agent': 'gpg-agent gpgconf',
  'inotify-tools': 'inotifywait',
  kmod: 'modprobe',
  lbzip2: 'lbzip2',
  'libarchive-tools': 'bsdtar',
  'libc6-dev': '/usr/include/x86_64-linux-gnu',
  'libzstd-dev': '/usr/include/zstd.h',
  lz4: 'lz4',
  lzip: 'lzip',
  lzop: 'lzop',
  'man-db': 'man',
  mandoc: 'mandoc',
  'mariadb-server': 'mariadbd mariadb-install-db mariadb mariadb-dump',
  mergerfs: 'mergerfs',
  mount: 'mount umount losetup /etc/fstab',
  'musl-tools': 'musl-gcc',
  ncompress: 'compress',
  npm: 'npm',
  'openssh-client': 'ssh-keygen',
  'openssh-sftp-server': '/usr/lib/openssh/sftp-server',
  'p7zip-full': '7z',
  par2: 'par2',
  patch: 'patch',
  pbzip2: 'pbzip2',
  pixz: 'pixz',
  postgresql: 'pg_dump pg_restore psql /usr/lib/postgresql',
  procps: 'ps kill',
  prometheus: 'promtool',
  python3: 'python3',
  rclone: 'rclone',
  rpm: 'rpmbuild',
  rsync: 'rsync',
  sqlite3: 'sqlite3',
  sshfs: 'sshfs',
  strace: 'strace',
  systemd: 'systemd-analyze',
  tabix: 'bgzip',
  tmux: 'tmux',
  tzdata: '/usr/share/zoneinfo/Europe/Berlin',
  unzip: 'unzip',
  'user-mode-linux': 'linux.uml',
  'util-linux': 'setpriv setsid unshare flock prlimit',
  'xz-utils': 'xz',
  zip: 'zip',
  zsh: 'zsh',
  zstd: 'zstd pzstd',
};

/** Returns advice on how to get something that a test needs. */
export function remedyFor(thing) {
  const [name] = Object.entries(PACKAGES).find(([, things]) => things.split(' ').includes(thing)) ?? [];
  if (name) return `apt install ${name}`;
  if (thing === 'root') return 'run as root';
  if (/^\/(proc|dev)\//.test(thing)) return `use a Linux that has ${thing}`;
  if (thing.startsWith('/')) return `run .ci/run, which installs ${thing.replace(/.*\/node_modules\//, '')}`;
  throw new Error(`add the package of ${thing} to test/support/programs.js`);
}

/** Returns the PATH that the tests were started with. */
export function systemPath() {
  return process.env.ARCTEE_TEST_SYSTEM_PATH ?? process.env.PATH;
}

export function which(program) {
  const candidates = systemPath()
    .split(':')
    .map((folder) => join(folder, program));
  return candidates.find((path) => fs.existsSync(path));
}

/** Makes the programs available in that folder. */
export function linkPrograms(programs, folder) {
  fs.mkdirSync(folder, { recursive: true, mode: 0o755 });
  for (const program of programs) {
    const link = join(folder, program);
    if (!fs.existsSync(link)) fs.symlinkSync(which(program) ?? program, link);
  }
}
