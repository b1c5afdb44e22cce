import { constants, type Stats } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { ArcteeError, cannot, errorCode, succeeds, tolerate } from '../../common/errors.js';
import { quote } from '../../common/text.js';
import { makeFolders } from '../../storage/folders.js';
import { entryAt, resolveTarget, type Target } from '../../storage/target.js';
import { mountIdOf } from '../../system/proc.js';
import { constantFolder, expandTemplate } from '../../template/expand.js';
import { findPasted } from '../../template/slips.js';
import type { Job } from './job.js';

const LONGEST_NAME = 255;
const STICKY = 0o1000;

export interface Destination {
  /** The folder for hidden names. Where possible every run shares it, so that the next one sweeps them. */
  folder: string;
  /** The existing folder that is nearest to the export's final place. */
  near: string;
}

/** Checks that an export made now could be published, and returns where to stage it. */
export async function prepareDestination({ template, mkdir, dryRun, noClobber }: Job): Promise<Destination> {
  const path = expandTemplate(template, Date.now());
  checkName(path);
  if (!(await statFolder(template.folder))) {
    if (!mkdir)
      throw findPasted(template.source) ? pastedFolder(template.folder) : missingFolder(template.folder, true);
    if (!dryRun) await makeFolders(template.folder);
    // mkdir is content with a symlink that leads nowhere.
    if (!dryRun && !(await statFolder(template.folder))) throw missingFolder(template.folder, false);
  }
  const target: Target = template.stamped ? { path } : await resolveTarget(path);
  if (noClobber && !template.stamped && (await entryAt(path))) throw nameTaken(path);
  const folder = await nearestFolder(dirname(target.path));
  await checkWritable(folder).catch(cannot(`write in ${quote(folder)}`));
  if (target.existing) await checkReplaceable(target.path, target.existing);
  if (target.path !== path) {
    if (folder !== dirname(target.path)) throw missingFolder(dirname(target.path), false);
    return { folder, near: folder };
  }
  const shared = await nearestFolder(constantFolder(template).folder);
  const canShare = shared === folder || (await succeeds(checkWritable(shared)));
  return { folder: canShare ? shared : folder, near: folder };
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

/** Any other failure only means that the file system does not answer this question. The write will tell. */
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
  throw new ArcteeError('system', `cannot replace ${quote(path)}: it is another user's, in a sticky folder`, {
    hint: 'Choose another name or folder.',
  });
}

function missingFolder(folder: string, makeable: boolean): ArcteeError {
  return new ArcteeError('system', `the folder ${quote(folder)} does not exist`, {
    hint: `Check that its disk is mounted. Otherwise create it${makeable ? ', or add --mkdir' : ''}.`,
    fix: makeable ? { add: ['--mkdir'] } : undefined,
  });
}

function pastedFolder(folder: string): ArcteeError {
  return new ArcteeError('system', `the folder ${quote(folder)} does not exist`, {
    hint: 'Type the path again, with straight quotes and no space around it.',
  });
}
