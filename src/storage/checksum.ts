import { constants } from 'node:fs';
import { open, type FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import { readRange, type Bytes } from '../common/bytes.js';
import { ArcteeError, cannot, ignore, tolerate } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { quote } from '../common/text.js';
import { accessOf } from './access/access.js';
import { isStillAt } from './identity.js';
import { writeSideFile } from './side-file.js';
import { checksumPath, dropChecksum } from './stale-checksum.js';
import { BadLine, formatSum, readSums, type Sum } from './sums.js';
import { followLink } from './target.js';

/** In bytes. This is enough for half a million lines. */
const MAX_CHECKSUM_FILE_SIZE = 64 * 1024 * 1024;

export async function sha256(bytes: Bytes): Promise<string> {
  // node:crypto is slow to load, and most exports have no checksum.
  const { createHash } = await import('node:crypto');
  const hash = createHash('sha256');
  for await (const chunk of bytes) hash.update(chunk);
  return hash.digest('hex');
}

/** Writes `path.sha256`, as `sha256sum` would. `file` is the open file at `path`, and `content` is its data. */
export async function writeChecksum(path: string, file: FileHandle, content: Bytes): Promise<void> {
  try {
    const line = formatSum({ hex: await sha256(content), name: basename(path) });
    const ours = await file.stat();
    await writeSideFile(checksumPath(path), line, await accessOf(path, ours));
    // A concurrent run may have replaced the file meanwhile.
    if (!(await isStillAt(path, file))) await dropChecksum(path, true);
  } catch (error) {
    cannot(`write ${quote(checksumPath(path))}`)(error);
  }
}

/**
 * Compares `content` with `path.sha256`. If `path` is a symlink, it also checks the `.sha256` of the link's target.
 * Returns false if there is no checksum file, and throws on a mismatch.
 */
export async function checkChecksum(path: string, content: Bytes): Promise<boolean> {
  let actual: string | undefined;
  for (const name of new Set([path, await followLink(path)])) {
    const sidecar = checksumPath(name);
    const sums = await readSidecar(sidecar).catch(cannot(`read ${quote(sidecar)}`));
    if (sums === undefined) continue;
    actual ??= await sha256(content);
    const problem = findMismatch(sums, basename(name), actual, quote(sidecar));
    if (problem === undefined) continue;
    throw new ArcteeError('damaged', `${quote(path)} fails its checksum: ${problem}`, {
      hint: 'The file or its checksum has changed since it was written. Compare them with another copy.',
    });
  }
  return actual !== undefined;
}

/**
 * Describes the mismatch, or returns undefined if the checksum matches. A script may have listed several files in one
 * checksum file. If there is only one line, its name is ignored, since the file may have been renamed.
 */
function findMismatch(sums: Sum[], name: string, actual: string, sidecar: string): string | undefined {
  if (sums.length === 0) return `${sidecar} holds no SHA-256 checksum`;
  const exact = sums.filter((sum) => sum.name === name || sum.name === `./${name}`);
  const inFolders = sums.filter((sum) => basename(sum.name.trim()) === name);
  const candidates = [exact, inFolders].find(({ length }) => length > 0) ?? sums;
  if (candidates.some(({ hex }) => hex === actual)) return undefined;
  const isListed = candidates !== sums || sums.length === 1;
  return isListed ? `it does not match ${sidecar}` : `${sidecar} has no line for it`;
}

/** Reads a checksum file. Returns undefined if there is no such file. */
async function readSidecar(path: string): Promise<Sum[] | undefined> {
  // Without O_NONBLOCK, the open would hang if the path is a FIFO.
  const flags = constants.O_RDONLY | constants.O_NONBLOCK;
  const file = await open(rawPath(path), flags).catch(tolerate('ENOENT', 'ENAMETOOLONG'));
  if (!file) return undefined;
  try {
    const { size } = await file.stat();
    return await readSums(readRange(file, 0, Math.min(size, MAX_CHECKSUM_FILE_SIZE)));
  } catch (error) {
    if (!(error instanceof BadLine)) throw error;
    throw new ArcteeError('damaged', `${quote(path)} is corrupt: ${error.message}`, {
      hint: 'Restore it from another copy. Or check the export in another way, and write a new checksum with sha256sum.',
    });
  } finally {
    await file.close().catch(ignore);
  }
}
