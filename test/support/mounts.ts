// Real FUSE mounts on the box's `out/`. Each server keeps its files in `behind/`, and none uses the network.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { until } from './box.js';

const SFTP_SERVER = '/usr/lib/openssh/sftp-server';
const RCLONE = 'rclone mount --config /dev/null behind out';

/** For each kind of mount, the programs that it needs and the shell line that runs its server in the foreground. */
const SERVERS = {
  rclone: [['rclone'], RCLONE],
  'rclone with a cache': [['rclone'], `${RCLONE} --vfs-cache-mode writes --cache-dir $PWD/../cache`],
  'rclone without seeking': [['rclone'], `${RCLONE} --no-seek`],
  sshfs: [['sshfs', SFTP_SERVER], 'sshfs -f -o ssh_command=$PWD/../tools/sftp host:$PWD/behind out'],
  mergerfs: [['mergerfs'], 'mergerfs -f -o minfreespace=1M $PWD/behind out'],
  bindfs: [['bindfs'], 'bindfs -f behind out'],
};

/**
 * Mounts `out/`, and returns the server's process id. Send the server SIGSTOP to simulate a NAS that does not answer.
 */
export async function mountOnOut(box, kind) {
  const [programs, line] = SERVERS[kind];
  box.needs('root', '/dev/fuse', 'fusermount', 'fusermount3', 'mount', 'umount', ...programs);
  box.write('../tools/sftp', `#!/bin/sh\nexec ${SFTP_SERVER}\n`, 0o755);
  fs.mkdirSync(box.path('behind'), { recursive: true });
  box.cleanups.push(() => spawnSync('umount', ['--lazy', '--no-canonicalize', box.path('out')]));
  const { child, output } = box.start(`exec ${line}`);
  await until(() => {
    if (child.exitCode !== null) throw new Error(`${kind} did not mount: ${output.stderr}`);
    return fs.readFileSync('/proc/self/mountinfo', 'utf8').includes(` ${box.path('out')} `);
  });
  return child.pid;
}
