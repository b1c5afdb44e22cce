// Puts the two units in their folder, and words the lines that start the timer.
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
import { hiddenPath, workIn } from '../../storage/hidden.js';
import { moveIfFree } from '../../storage/move.js';
import { realPath } from '../../storage/target.js';
import { findCurrentFolder, throughName } from './current-folder.js';
import type { Scheduled } from './job.js';
import type { Launch } from './launch.js';
import { serviceText, timerText, unitName } from './units.js';
import type { Timing } from './when.js';

export interface Written {
  paths: string[];
  /** The shell lines that start the timer. */
  lines: string[];
  /** Without `.service` or `.timer`. */
  name: string;
  isSystemUnit: boolean;
}

/** A new user has no such folder yet. */
const USER_FOLDER = /\/(\.config|\.local\/share|etc)\/systemd\/user$/;
const SYSTEM_FOLDER = /^\/(etc|run|usr\/local\/lib|usr\/lib|lib)\/systemd\/system$/;

export async function writeUnits(given: string, job: Scheduled, timing: Timing, launch: Launch): Promise<Written> {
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

/** systemd follows no symlinks here. So each path counts as it was typed, and also as where it leads. */
async function findMountPaths(paths: string[]): Promise<string[]> {
  const current = findCurrentFolder();
  const mounts: string[] = [];
  for (const path of paths) {
    mounts.push(path.startsWith('/') ? resolve(path) : throughName(path, current));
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
  const isWritten = await workIn(dirname(path), () => writeNewFile(path, text)).catch((error: unknown) => {
    throw systemError(`write ${quote(path)}`, error);
  });
  if (isWritten) return;
  throw new ArcteeError('exists', `${quote(path)} exists, so no unit was written`, {
    hint: 'To change that job, delete its service and its timer first.',
  });
}

/** False if the name is taken. write-file-atomic would replace a file, so it writes a hidden one, which is then moved. */
async function writeNewFile(path: string, text: string): Promise<boolean> {
  const hidden = hiddenPath(dirname(path));
  try {
    await writeFileAtomic(hidden, text);
    // It takes a short write for a complete one, as a disk that is filling up makes.
    if ((await readFile(hidden, 'utf8')) !== text)
      throw new Error('only a part of it was written. The disk may be full');
    const isMoved = await moveIfFree(hidden, path);
    if (isMoved) await syncFolder(dirname(path));
    return isMoved;
  } finally {
    await unlink(hidden).catch(ignore);
  }
}
