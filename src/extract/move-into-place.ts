import { readdir } from 'node:fs/promises';
import { inFolder } from '../common/paths.js';
import { decodeRaw } from '../common/raw-bytes.js';
import { moveIfFree } from '../storage/move.js';
import type { StagingFolder } from './staging-folder.js';
import { setFolderAttributes, type Unpacker } from './unpack.js';

/**
 * Moves the unpacked files into `to`, and returns the new path. A single top-level entry is moved as it is, if its name
 * is free and `subdir` is false. Otherwise the entire tree gets the first free name of `stem`, `stem-1` and so on.
 */
export async function moveIntoPlace(
  stagingFolder: StagingFolder,
  { folders }: Unpacker,
  to: string,
  stem: string,
  subdir = false,
): Promise<string> {
  const entries = (await readdir(stagingFolder.root, 'buffer')).map(decodeRaw);
  const single = entries.length === 1 && !subdir ? entries[0] : undefined;
  const singlePath = `${stagingFolder.root}/${single}`;
  // Set the attributes of the deepest folders first. A folder that will be moved must stay writable until after the
  // move.
  const deferred = single === undefined ? [stagingFolder.root] : [stagingFolder.root, singlePath];
  for (const [path, attributes] of [...folders].sort(([a], [b]) => b.length - a.length)) {
    if (!deferred.includes(path) && stagingFolder.isFolder(path)) setFolderAttributes(path, attributes);
  }
  const finish = (staged: string, path: string): string => {
    const attributes = folders.get(staged);
    if (attributes) setFolderAttributes(path, attributes);
    return path;
  };
  if (single !== undefined) {
    const path = inFolder(to, single);
    if (stagingFolder.isFolder(singlePath)) {
      if (await moveIfFree(singlePath, path)) return finish(singlePath, path);
      finish(singlePath, singlePath);
    } else if (await moveIfFree(singlePath, path)) return path;
  }
  for (let count = 0; ; count++) {
    const path = inFolder(to, count === 0 ? stem : `${stem}-${count}`);
    if (await moveIfFree(stagingFolder.root, path)) return finish(stagingFolder.root, path);
  }
}
