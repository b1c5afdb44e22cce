import { constants, type Stats } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ArcteeError, cannot, errorCode, succeeds, tolerate } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { makeFolders } from '../../storage/folders.js';
import { findUnmounted } from '../../storage/fstab.js';
import { entryAt, resolveTarget, type Target } from '../../storage/target.js';
import { mountIdOf } from '../../system/proc.js';
import { constantFolder, expandTemplate } from '../../template/expand.js';
import { findPasted } from '../../template/typos.js';
import type { Job } from './job.js';

const LONGEST_NAME = 255;
const STICKY = 0o1000;

export interface Destination {
  /**
   * The folder for hidden temporary files. Where possible, all runs of a job use the same folder, so that each run can
   * remove what an earlier run left behind.
   */
  folder: string;
  /** The existing folder that is nearest to the export's final path. */
  near: string;
}

/** Checks that an export could be published at this moment, and returns the folders for its temporary files. */
export async function prepareDestination(job: Job): Promise<Destination> {
  const { template, noClobber } = job;
  const path = expandTemplate(template, Date.now());
  checkName(path);
  const unmounted = await findUnmounted(path);
  await prepareFolder(job, unmounted);
  const target: Target = template.stamped ? { path } : await resolveTarget(path);
  if (noClobber && !template.stamped && (await entryAt(path))) throw nameTaken(path);
  const folder = await nearestFolder(dirname(target.path));
  await checkWritable(folder).catch(cannot(`write in ${quote(folder)}`));
  if (target.existing) await checkReplaceable(target.path, target.existing);
  if (target.path !== path) {
    if (folder !== dirname(target.path)) throw missingFolder(dirname(target.path), { unmounted });
    return { folder, near: folder };
  }
  const shared = await nearestFolder(constantFolder(template).folder);
  const canShare = shared === folder || (await succeeds(checkWritable(shared)));
  return { folder: canShare ? shared : folder, near: folder };
}

async function prepareFolder({ template, mkdir, dryRun, warn }: Job, unmounted: string | undefined): Promise<void> {
  const { folder, source } = template;
  const exists = (await statFolder(folder)) !== undefined;
  if (!exists && !mkdir)
    throw findPasted(source) ? pastedFolder(folder) : missingFolder(folder, { unmounted, canUseMkdir: true });
  if (unmounted !== undefined) {
    const problem = `${describeUnmounted(unmounted)}, so the export goes to the disk underneath, where the mount will hide it`;
    warn(`${problem}. Mount it before the job runs`);
  }
  if (exists || dryRun) return;
  await makeFolders(folder);
  // Creating the folder also succeeds if its name is a dangling symlink.
  if (!(await statFolder(folder))) throw missingFolder(folder, { unmounted });
}

export function nameTaken(path: string): ArcteeError {
  return new ArcteeError('exists', `${quote(path)} exists, and --no-clobber forbids replacing it`, {
    hint: 'Move it away, or put <utcnow> in the path.',
  });
}

function checkName(path: string): void {
  if (/(^|\/)\.{0,2}$/.test(path)) {
    throw new ArcteeError('system', `cannot write ${quote(path)}: it names a folder`, {
      hint: 'End the path with the name of a file, such as <utcnow>.json.',
    });
  }
  if (path.split('/').some((name) => (process.platform === 'linux' ? Buffer.from(name) : name).length > LONGEST_NAME)) {
    throw new ArcteeError('system', `cannot write ${quote(path)}: name too long`, {
      hint: `Keep each name within ${LONGEST_NAME} bytes.`,
    });
  }
}

async function statFolder(folder: string): Promise<Stats | undefined> {
  const stats = await stat(folder)
    .catch(tolerate('ENOENT'))
    .catch(cannot(`write in ${quote(folder)}`));
  if (stats?.isDirectory() !== false) return stats;
  throw new ArcteeError('system', `cannot write in ${quote(folder)}: it is not a folder`, {
    hint: 'Move that file away, or choose another path.',
  });
}

async function nearestFolder(folder: string): Promise<string> {
  return folder === dirname(folder) || (await statFolder(folder)) ? folder : nearestFolder(dirname(folder));
}

/**
 * Throws if writing in the folder is forbidden. Any other error means only that the file system does not support this
 * check, and a real problem will show up when the file is written.
 */
async function checkWritable(folder: string): Promise<void> {
  try {
    await access(folder, constants.W_OK | constants.X_OK);
  } catch (error) {
    if (['EACCES', 'EPERM', 'EROFS'].includes(errorCode(error) ?? '')) throw error;
  }
}

async function checkReplaceable(path: string, existing: Stats): Promise<void> {
  const fileMount = await mountIdOf(path);
  const folderMount = await mountIdOf(dirname(path));
  if (fileMount !== undefined && folderMount !== undefined && fileMount !== folderMount) {
    throw new ArcteeError('system', `cannot replace ${quote(path)}: it is a mount point`, {
      hint: 'A file that is mounted by itself cannot be replaced atomically. Mount its folder instead.',
    });
  }
  // In a folder like /tmp, only the owner may replace a file.
  const user = process.geteuid?.();
  if (user === 0 || user === existing.uid) return;
  const folder = await stat(dirname(path));
  if (!(folder.mode & STICKY) || user === folder.uid) return;
  throw new ArcteeError(
    'system',
    `cannot replace ${quote(path)}: it belongs to another user, and its folder has the sticky bit`,
    {
      hint: 'Choose another name or folder.',
    },
  );
}

function missingFolder(
  folder: string,
  { unmounted, canUseMkdir }: { unmounted?: string; canUseMkdir?: boolean },
): ArcteeError {
  const problem = `the folder ${quote(folder)} does not exist`;
  if (unmounted !== undefined) {
    return new ArcteeError('system', `${problem}: ${describeUnmounted(unmounted)}`, {
      hint: 'Mount it, and run the job again.',
    });
  }
  return new ArcteeError('system', problem, {
    hint: `Check that its disk is mounted. Otherwise create it${canUseMkdir ? ', or add --mkdir' : ''}.`,
    fix: canUseMkdir ? { add: ['--mkdir'] } : undefined,
  });
}

function describeUnmounted(mountPoint: string): string {
  return `${quote(mountPoint)} is a mount point in /etc/fstab, but is not mounted`;
}

function pastedFolder(folder: string): ArcteeError {
  return new ArcteeError('system', `the folder ${quote(folder)} does not exist`, {
    hint: 'Type the path again, with straight quotes and no space around it.',
  });
}
