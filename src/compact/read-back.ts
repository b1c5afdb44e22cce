// The checks that a bundle must pass before any of its sources is deleted.
import type { Stats } from 'node:fs';
import { stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { checkBundle, type Listing } from '../bundles/read.js';
import { cannot, ignore, tolerate } from '../common/errors.js';
import { quote } from '../common/text.js';
import { withSource, type Source } from '../content/source.js';
import { REFUSALS, syncFolder } from '../storage/folders.js';
import { isSurelySameFile } from '../storage/identity.js';
import { linuxCalls } from '../system/linux.js';
import { changedMeanwhile } from './examine.js';

/** Flushes the bundle, reads it back from the disk and checks it. Returns the verified checksums of its members. */
export async function readBack(
  path: string,
  signal: AbortSignal | undefined,
  onBytes: (count: number) => void,
): Promise<Listing> {
  const first = await readOnce(path, signal, onBytes);
  if (isSurelySameFile(first.before, first.after)) return first.listing;
  // On some mounts, the inode number and the mtime of a new file keep changing. Reading again checks the file that
  // currently has this name.
  const second = await readOnce(path, signal, onBytes);
  if (second.before.size === second.after.size) return second.listing;
  throw changedMeanwhile(path);
}

function readOnce(
  path: string,
  signal: AbortSignal | undefined,
  onBytes: (count: number) => void,
): Promise<{ listing: Listing; before: Stats; after: Stats }> {
  return withSource(path, signal, async (source) => {
    await flush(source);
    await linuxCalls()?.dropCache(source.handle.fd);
    const { listing } = await checkBundle(source, onBytes);
    const after = await stat(path).catch(ignore);
    if (!after) throw changedMeanwhile(path);
    return { listing, before: source.stats, after };
  });
}

/**
 * Flushes the bundle and its folders. The run that published the bundle may have died before flushing it, or the bundle
 * may be a copy that someone has restored.
 */
async function flush({ name, handle }: Source): Promise<void> {
  await handle
    .sync()
    .catch(tolerate(...REFUSALS, 'EBADF'))
    .catch(cannot(`flush ${quote(name)} to disk`));
  await syncFolder(dirname(name));
  await syncFolder(dirname(dirname(name)));
}
