import { open, type FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import { firstBytes, readRange, type Bytes } from '../common/bytes.js';
import { ArcteeError, cannot, tolerate } from '../common/errors.js';
import { rawPath } from '../common/raw-bytes.js';
import { decodeText, quote } from '../common/text.js';
import { accessOf } from './access/access.js';
import { isStillAt } from './identity.js';
import { writeSideFile } from './side-file.js';
import { checksumPath, dropChecksum } from './stale-checksum.js';
import { followLink } from './target.js';

export interface Sum {
  hex: string;
  name: string;
}

const GNU_LINE = /^\\?(?<hex>[0-9a-f]{64})\b\s*\*?(?<name>.*)/i;
const TAGGED_LINE = /^(?:[^(]*\((?<name>.*)\))?[^=]*= ?(?<hex>[0-9a-f]{64})\b/i;
const LARGEST_LIST = 4 * 1024 * 1024;

export async function sha256(bytes: Bytes): Promise<string> {
  // node:crypto is slow to load, and most exports have no checksum.
  const { createHash } = await import('node:crypto');
  const hash = createHash('sha256');
  for await (const chunk of bytes) hash.update(chunk);
  return hash.digest('hex');
}

/** One line, as `sha256sum` prints it. */
export function formatSum({ hex, name }: Sum): string {
  const escaped = name.replaceAll('\\', '\\\\').replaceAll('\n', '\\n').replaceAll('\r', '\\r');
  return `${escaped === name ? '' : '\\'}${hex}  ${escaped}\n`;
}

/** Writes `path.sha256`, as `sha256sum` would, for the open file that has that name. */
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
 * Holds `content` against `path.sha256` and, for a symlink, against its target's. False if there is none; a mismatch
 * throws.
 */
export async function checkChecksum(path: string, content: Bytes): Promise<boolean> {
  let actual: string | undefined;
  for (const name of new Set([path, await followLink(path)])) {
    const sidecar = checksumPath(name);
    const text = await readStart(sidecar).catch(cannot(`read ${quote(sidecar)}`));
    if (text === undefined) continue;
    actual ??= await sha256(content);
    const problem = findMismatch(parseSums(text), basename(name), actual, quote(sidecar));
    if (problem === undefined) continue;
    throw new ArcteeError('damaged', `${quote(path)} fails its checksum: ${problem}`, {
      hint: 'One of the two has changed since it was written. Compare them with another copy.',
    });
  }
  return actual !== undefined;
}

/** A script may have listed several files. A lone line counts under any name, since the file may have been renamed. */
function findMismatch(sums: Sum[], name: string, actual: string, sidecar: string): string | undefined {
  if (sums.length === 0) return `${sidecar} holds no SHA-256 checksum`;
  const exact = sums.filter((sum) => sum.name === name || sum.name === `./${name}`);
  const inFolders = sums.filter((sum) => basename(sum.name) === name);
  const candidates = [exact, inFolders].find(({ length }) => length > 0) ?? sums;
  if (candidates.some(({ hex }) => hex === actual)) return undefined;
  const isListed = candidates !== sums || sums.length === 1;
  return isListed ? `it does not match ${sidecar}` : `${sidecar} has no line for it`;
}

/** The lines of sha256sum, in its own form or with --tag. Both begin with a backslash if the name is escaped. */
export function parseSums(text: string): Sum[] {
  return text.split('\n').flatMap((line) => {
    const { hex, name = '' } = (GNU_LINE.exec(line.trim()) ?? TAGGED_LINE.exec(line.trim()))?.groups ?? {};
    const unescape = (_: string, letter: string): string => ({ n: '\n', r: '\r' })[letter] ?? letter;
    const plain = line.startsWith('\\') ? name.replace(/\\(.)/g, unescape) : name;
    return hex === undefined ? [] : { hex: hex.toLowerCase(), name: plain };
  });
}

async function readStart(path: string): Promise<string | undefined> {
  const file = await open(rawPath(path)).catch(tolerate('ENOENT', 'ENAMETOOLONG'));
  if (!file) return undefined;
  try {
    const { size } = await file.stat();
    const head = await firstBytes(readRange(file, 0, size), LARGEST_LIST);
    return decodeText(head);
  } finally {
    await file.close();
  }
}
