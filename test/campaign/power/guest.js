// A real Linux kernel, run as a process: Debian's user-mode-linux.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { join } from 'node:path';

const INIT = join(import.meta.dirname, 'guest.sh');
const LONGEST_BOOT = 10 * 60_000;

/** Boots the guest, runs the shell lines in it, and powers it off. The lines call the functions of guest.sh. */
export async function runInGuest(work, lines) {
  fs.writeFileSync(join(work, 'plan'), `${lines.join('\n')}\n`);
  fs.rmSync(join(work, 'finished'), { force: true });
  const log = fs.openSync(join(work, 'console'), 'w');
  const settings = ['mem=1G', `uml_dir=${work}`, 'rootfstype=hostfs', 'ro', `init=${INIT}`, `WORK=${work}`];
  // When the kernel halts, it signals its whole process group. So the kernel gets a group of its own.
  const kernel = spawn('linux.uml', [...settings, 'con=null', 'con0=null,fd:1', 'quiet'], {
    env: { PATH: process.env.PATH, TMPDIR: work },
    stdio: ['ignore', log, log],
    detached: true,
  });
  const stop = () => process.kill(-kernel.pid, 'SIGKILL');
  const timer = setTimeout(stop, LONGEST_BOOT);
  process.once('SIGINT', stop).once('SIGTERM', stop);
  await once(kernel, 'exit').finally(() => clearTimeout(timer));
  process.off('SIGINT', stop).off('SIGTERM', stop);
  fs.closeSync(log);
  const said = fs.readFileSync(join(work, 'console'), 'utf8').slice(-2000);
  if (!fs.existsSync(join(work, 'finished'))) throw new Error(`the guest did not finish:\n${said}`);
  return said;
}
