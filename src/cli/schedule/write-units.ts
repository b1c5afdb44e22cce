// Writes the service and the timer to their folder, and builds the shell commands that start the timer.
import { existsSync } from 'node:fs';
import { readFile, unlink } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { quote as shellQuote } from 'shlex';
import writeFileAtomic from 'write-file-atomic';
import { ArcteeError, attempt, ignore, systemError } from '../../common/errors.js';
import { expandHome } from '../../common/paths.js';
import { quote } from '../../common/text.js';
import { makeFolders, syncFolder } from '../../storage/folders.js';
import { hiddenPath, withFolderInUse } from '../../storage/hidden.js';
import { moveIfFree } from '../../storage/move.js';
import { realPath } from '../../storage/target.js';
import { absolutePath, findCurrentFolder } from './current-folder.js';
import type { ScheduledJob } from './job.js';
import type { Launch } from './launch.js';
import { serviceText, timerText, unitName } from './units.js';
import type { Timing } from './when.js';

export interface WrittenUnits {
  paths: string[];
  /** The shell commands that start the timer. */
  lines: string[];
  /** The units' name, without `.service` or `.timer`. */
  name: string;
  isSystemUnit: boolean;
}

/** The folders where systemd looks for a user's units. They are created if needed, since a new user has none yet. */
const USER_FOLDER = /\/(\.config|\.local\/share|etc)\/systemd\/user$/;
const SYSTEM_FOLDER = /^\/(etc|run|usr\/local\/lib|usr\/lib|lib)\/systemd\/system$/;

export async function writeUnits(
  given: string,
  job: ScheduledJob,
  timing: Timing,
  launch: Launch,
): Promise<WrittenUnits> {
  const folder = resolve(expandHome(given));
  const isSystemUnit = SYSTEM_FOLDER.test(folder);
  const user = attempt(() => userInfo().username);
  const units = { job, timing, launch, isSystemUnit, user, mounts: await findMountPaths(job.paths ?? []) };
  const name = unitName(job, launch.folder);
  const service = join(folder, `${name}.service`);
  const timer = join(folder, `${name}.timer`);
  const serviceContent = serviceText(units);

  await prepareFolder(folder);
  await writeUnit(service, serviceContent);
  await writeUnit(timer, timerText(units)).catch(async (error: unknown) => {
    await unlink(service).catch(ignore);
    throw error;
  });

  const systemctl = isSystemUnit ? 'systemctl' : 'systemctl --user';
  const isFound = isSystemUnit || USER_FOLDER.test(folder);
  const lines = [
    ...(isFound ? [] : [`${systemctl} link ${shellQuote(service)} ${shellQuote(timer)}`]),
    `${systemctl} daemon-reload`,
    `${systemctl} enable --now ${name}.timer`,
    ...(isSystemUnit ? [] : [`loginctl enable-linger ${shellQuote(user ?? String(process.getuid?.()))}`]),
  ];
  return { paths: [service, timer], lines, name, isSystemUnit };
}

/**
 * Returns each path both as typed and with its symlinks resolved, because RequiresMountsFor= does not follow symlinks.
 */
async function findMountPaths(paths: string[]): Promise<string[]> {
  const current = findCurrentFolder();
  const mounts: string[] = [];
  for (const path of paths) {
    mounts.push(absolutePath(path, current));
    mounts.push(await realPath(path).catch(() => '/'));
  }
  return mounts;
}

async function prepareFolder(folder: string): Promise<void> {
  if (existsSync(folder)) return;
  if (USER_FOLDER.test(folder)) return void (await makeFolders(folder));
  throw new ArcteeError('system', `the folder ${quote(folder)} for the units does not exist`, {
    hint: 'Create it, or give ~/.config/systemd/user, where systemd looks for them.',
  });
}

async function writeUnit(path: string, text: string): Promise<void> {
  const isWritten = await withFolderInUse(dirname(path), () => writeNewFile(path, text)).catch((error: unknown) => {
    throw systemError(`write ${quote(path)}`, error);
  });
  if (isWritten) return;
  throw new ArcteeError('exists', `${quote(path)} exists, so no unit was written`, {
    hint: 'To change that job, delete its service and its timer first.',
  });
}

/**
 * Creates a file, or returns false if the name is taken. write-file-atomic would replace an existing file, so it is
 * used to write a hidden file, which is then moved into place.
 */
async function writeNewFile(path: string, text: string): Promise<boolean> {
  const hidden = hiddenPath(dirname(path));
  try {
    await writeFileAtomic(hidden, text);
    // write-file-atomic does not notice a partial write, which can happen when the disk is almost full.
    if ((await readFile(hidden, 'utf8')) !== text)
      throw new Error('only a part of it was written. The disk may be full');
    const isMoved = await moveIfFree(hidden, path);
    if (isMoved) await syncFolder(dirname(path));
    return isMoved;
  } finally {
    await unlink(hidden).catch(ignore);
  }
}
