import { tmpdir } from 'node:os';
import { bytesOf, drain } from '../common/bytes.js';
import { succeeds } from '../common/errors.js';
import { isOn } from './file-system.js';
import { sweep } from './hidden.js';
import { Spool } from './spool.js';

/**
 * Returns the folder for working files. Normally this is `folder` itself. It is the system's temporary folder if
 * `folder` is on a mount that only streams each file to a remote, as rclone does without a cache. Such a mount cannot
 * seek in an open file or read it. It also ends the upload when any child process closes its copy of the descriptor,
 * and it keeps a file that was unlinked while open.
 */
export async function scratchFolderFor(folder: string): Promise<string> {
  const isOrdinary = !(await isOn('fuse', folder)) || (await canReadWhileWriting(folder));
  if (isOrdinary) return folder;
  await sweep(tmpdir(), { onlyOwn: true });
  return tmpdir();
}

/** Writes one byte and reads it back. That is less than a page, so the kernel cannot answer the read from its cache. */
async function canReadWhileWriting(folder: string): Promise<boolean> {
  const probe = await Spool.create(folder);
  try {
    await probe.write(bytesOf(Buffer.alloc(1)));
    return await succeeds(drain(probe.read()));
  } finally {
    await probe.discard();
  }
}
