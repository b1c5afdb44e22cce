import { link, readdir, rename, unlink, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode, ignore } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { hiddenPath, isAbandoned, shortHash } from './hidden.js';
import { entryAt, sameFile } from './target.js';

/** A claim is held for an instant, so an older one from another machine is dead. */
const CLAIM_LIFE = 30_000;

/** Renames a file unless the new name is taken, and tells whether it did. Node has no `RENAME_NOREPLACE`. */
export async function moveIfFree(from: string, to: string): Promise<boolean> {
  try {
    await link(rawPath(from), rawPath(to));
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') return renameIfFree(from, to);
    // NFS reports EEXIST when it repeats a request that had succeeded.
    if (!sameFile(await entryAt(from), await entryAt(to))) return false;
  }
  // If this fails, the hidden name is swept later.
  await unlink(rawPath(from)).catch(ignore);
  return true;
}

/**
 * Looks, then renames, for folders and where hard links are refused. Runs of arctee take turns at it:
 * each sets down a claim on the name, and steps back if it then sees another's.
 */
export async function renameIfFree(from: string, to: string): Promise<boolean> {
  const folder = dirname(to);
  const suffix = `${shortHash(basename(to).toLowerCase())}.claim`;
  const claim = hiddenPath(folder, suffix);
  for (const deadline = performance.now() + 2 * CLAIM_LIFE; performance.now() < deadline;) {
    if (await entryAt(to)) return false;
    if (await setDown(claim)) {
      try {
        if (!(await hasRival(folder, basename(claim), suffix))) {
          if (await entryAt(to)) return false;
          await rename(rawPath(from), rawPath(to));
          return true;
        }
      } finally {
        await unlink(claim).catch(ignore);
      }
    }
    await sleep(Math.random() * 100);
  }
  throw new Error('another run keeps its claim on the name');
}

/** False if another export in this same process holds it. */
async function setDown(claim: string): Promise<boolean> {
  try {
    await writeFile(claim, '', { flag: 'wx' });
    return true;
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

async function hasRival(folder: string, own: string, suffix: string): Promise<boolean> {
  for (const name of await readdir(folder)) {
    if (name !== own && name.endsWith(suffix) && !(await isAbandoned(folder, name, CLAIM_LIFE))) return true;
  }
  return false;
}
