import { readFile, readlink, rename, stat, symlink, unlink } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { ignore } from '../common/errors.js';
import { runUtility } from '../process/programs.js';
import { syncFolder } from './folders.js';
import { hiddenPath, withFolderInUse } from './hidden.js';

/** Creates a symlink atomically and flushes it to disk. It replaces whatever has that name. */
export async function publishSymlink(link: string, target: string): Promise<void> {
  await withFolderInUse(dirname(link), () => replaceLink(link, target));
}

async function replaceLink(link: string, target: string): Promise<void> {
  const folder = dirname(link);
  const hidden = hiddenPath(folder);
  await symlink(target, hidden);
  try {
    // A symlink cannot be opened, so it cannot be flushed by itself. A journal records it along with its folder.
    // Without a journal, the entire file system has to be flushed.
    if (await isExt4WithoutJournal(folder)) await runUtility('sync', ['-f', '--', folder]);
    await rename(hidden, link);
  } catch (error) {
    await unlink(hidden).catch(ignore);
    throw error;
  }
  await syncFolder(folder);
}

async function isExt4WithoutJournal(folder: string): Promise<boolean> {
  try {
    const { dev } = await stat(folder);
    const major = (dev >> 8) & 0xfff;
    const minor = (dev & 0xff) | ((dev >> 12) & 0xfff00);
    const disk = basename(await readlink(`/sys/dev/block/${major}:${minor}`));
    const journal = await readFile(`/sys/fs/ext4/${disk}/journal_task`, 'utf8');
    return journal.trim() === '<none>';
  } catch {
    return false;
  }
}
