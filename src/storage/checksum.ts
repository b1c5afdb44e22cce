import { open, stat, type FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import { firstBytes, readRange, type Bytes } from '../common/bytes.js';
import { ArcteeError, cannot, ignore, tolerate } from '../common/errors.js';
import { decodeText, quote } from '../common/text.js';
import { accessOf } from './access/access.js';
import { writeSideFile } from './side-file.js';
import { checksumPath, dropChecksum } from './stale-checksum.js';
import { sameFile } from './target.js';

export async function sha256(bytes: Bytes): Promise<string> {
  // node:crypto is slow to load, and most exports have no checksum.
  const { createHash } = await import('node:crypto');
  const hash = createHash('sha256');
  for await (const chunk of bytes) hash.update(chunk);
  return hash.digest('hex');
}

/** Writes `path.sha256`, as `sha256sum` would, for the open file that has that name. */
export async function writeChecksum(path: string, file: FileHandle, content: Bytes): Promise<void> {
  try {
    const name = basename(path);
    const escaped = name.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
    const line = `${escaped === name ? '' : '\\'}${await sha256(content)}  ${escaped}\n`;
    const ours = await file.stat();
    await writeSideFile(checksumPath(path), line, accessOf(path, ours));
    // A concurrent run may have replaced the file meanwhile.
    if (!sameFile(ours, await stat(path).catch(ignore))) await dropChecksum(path, true);
  } catch (error) {
    cannot(`write ${quote(checksumPath(path))}`)(error);
  }
}

/** Holds `content` against `path.sha256`. False if there is none; a mismatch throws. */
export async function checkChecksum(path: string, content: Bytes): Promise<boolean> {
  const sidecar = checksumPath(path);
  const recorded = await readStart(sidecar).catch(cannot(`read ${quote(sidecar)}`));
  if (recorded === undefined) return false;
  const sums = recorded.split('\n').flatMap((line) => {
    const hex = /(?:^\\?|= ?)([0-9a-f]{64})\b/i.exec(line.trim())?.[1];
    return hex === undefined ? [] : [{ hex: hex.toLowerCase(), line }];
  });
  // A script may have listed several files in it.
  const sum = sums.find(({ line }) => line.trimEnd().endsWith(basename(path))) ?? sums[0];
  if (sum?.hex === (await sha256(content))) return true;
  const problem = sum ? `it does not match ${quote(sidecar)}` : `${quote(sidecar)} holds no SHA-256 checksum`;
  throw new ArcteeError('damaged', `${quote(path)} fails its checksum: ${problem}`, {
    hint: 'One of the two has changed since it was written. Compare them with another copy.',
  });
}

async function readStart(path: string): Promise<string | undefined> {
  const file = await open(path).catch(tolerate('ENOENT', 'ENAMETOOLONG'));
  if (!file) return undefined;
  try {
    const { size } = await file.stat();
    const head = await firstBytes(readRange(file, 0, size), 65536);
    return decodeText(head);
  } finally {
    await file.close();
  }
}
