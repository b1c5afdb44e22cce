// A live systemd, as the first process of a guest kernel: Debian's user-mode-linux. The guest has no network.
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../box.js';

const INIT = join(import.meta.dirname, 'init.sh');

/**
 * Runs two scripts as root in the guest, one before systemd starts and one after, and returns what they print. The
 * guest has the box's folder as /work, and the box's file `disk`, if there is one, as /dev/ubda.
 */
export async function runUnderSystemd(box, { beforeBoot = '', afterBoot }) {
  box.needs('root', 'linux.uml', 'systemd-analyze');
  box.needsOwnNode();
  box.write('before-boot', beforeBoot);
  box.write('after-boot', afterBoot);
  const folders = `WORK=${box.dir} CHECKOUT=${ROOT} NODE_FOLDER=${dirname(fs.realpathSync(process.execPath))}`;
  const disk = box.has('disk') ? 'ubd0=disk' : '';
  const kernel = `linux.uml mem=1G uml_dir=. rootfstype=hostfs ro init=${INIT} ${folders} ${disk} con=null con0=null,fd:1 quiet`;

  await box.start(`TMPDIR=. exec ${kernel} >console 2>&1`).done;

  const output = box.has('output') ? box.read('output') : '';
  const status = box.has('status') ? box.read('status') : `no status: ${box.read('console').slice(-2000)}`;
  expect(status, output).toBe('0\n');
  return output;
}
