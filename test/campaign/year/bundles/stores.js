// Lists the exports in a folder without arctee, using only tar, zstd and zlib.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { hashOf } from '../world.js';

const DECODERS = { gz: gunzipSync, br: brotliDecompressSync };
/** A bundle never changes, so each bundle is unpacked only once. */
const unpacked = new Map();

export const isBundle = (path) => path.endsWith('.tar.zst');

/** Returns the paths of the files below a folder, relative to that folder. */
export function filesIn(folder) {
  const entries = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return entries.map((entry) => relative(folder, join(entry.parentPath, entry.name))).sort();
}

/** Returns the hash of each export in one file or bundle, by its id: its path without the compressor's extension. */
export function exportsIn(folder, path) {
  const bytes = fs.readFileSync(join(folder, path));
  if (!isBundle(path)) {
    const decode = DECODERS[path.split('.').at(-1)];
    return new Map([[idOf(path), hashOf(decode ? decode(bytes) : bytes)]]);
  }
  const key = path + hashOf(bytes);
  if (!unpacked.has(key)) unpacked.set(key, unpack(bytes, join(path, '../..')));
  return unpacked.get(key);
}

export function idOf(path) {
  return path.replace(/\.(gz|br)$/, '');
}

function unpack(bytes, base) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'arctee-members-'));
  try {
    execFileSync('sh', ['-c', 'zstd -dc | tar xm'], { input: bytes, cwd: folder });
    const members = filesIn(folder).filter((name) => name !== 'SHA256SUMS');
    return new Map(members.map((name) => [join(base, name), hashOf(fs.readFileSync(join(folder, name)))]));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

/** Returns each export that these folders contain, as `ID HASH`. */
export function heldIn(...folders) {
  const stores = folders.flatMap((folder) => filesIn(folder).map((path) => exportsIn(folder, path)));
  return new Set(stores.flatMap((store) => [...store].map((entry) => entry.join(' '))));
}
