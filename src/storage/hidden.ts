// A hidden name says which process made it, so that a later run can clear up after a dead one.
import { chmod, lstat, readdir, rmdir, unlink } from 'node:fs/promises';
import { hostname } from 'node:os';
import { errorCode, ignore } from '../common/errors.js';
import { inFolder } from '../common/paths.js';
import { decodeRaw, rawPath } from '../common/raw-bytes.js';
import { statFields } from '../process/process-table.js';
import { readProcLink } from '../system/proc.js';
import { forEachEntry } from './entries.js';

// arctee 1.0.0 also left names that end in `.claim`, or in a number.
const HIDDEN = /^\.arctee-([0-9a-f]{8})-(\d+)-[0-9a-f]{8}\.(?:tmp|claim)(?:\.\d+)?$/;
/** Whether another machine's run is alive cannot be asked; one that has written nothing for a week is not. */
const FOREIGN_LIFE = 7 * 86400e3;

let machine: string | undefined;

export function hiddenPath(folder: string): string {
  const random = shortHash(String(Math.random()));
  return inFolder(folder, `.arctee-${machineTag()}-${process.pid}-${random}.tmp`);
}

/** Removes what dead runs left in `folder`. It never fails. */
export async function sweep(folder: string): Promise<void> {
  for (const name of hiddenNamesIn(folder)) {
    if (await isAbandoned(folder, name)) await removeTree(inFolder(folder, name)).catch(ignore);
  }
}

function hiddenNamesIn(folder: string): string[] {
  const names: string[] = [];
  try {
    forEachEntry(folder, ({ name }) => {
      if (HIDDEN.test(name)) names.push(name);
    });
  } catch {
    // A folder may be open for writing and closed for listing.
  }
  return names;
}

async function isAbandoned(folder: string, name: string): Promise<boolean> {
  const match = HIDDEN.exec(name);
  if (!match) return false;
  if (match[1] === machineTag()) return !isAlive(Number(match[2]));
  const stats = await lstat(inFolder(folder, name)).catch(ignore);
  return stats !== undefined && Date.now() - stats.ctimeMs > FOREIGN_LIFE;
}

/** Unlike `fs.rm` it gets through read-only folders. It follows no symlink. */
export async function removeTree(path: string): Promise<void> {
  const raw = rawPath(path);
  const entry = await lstat(raw);
  if (!entry.isDirectory()) return unlink(raw);
  await chmod(raw, 0o700).catch(ignore);
  for (const name of await readdir(raw, 'buffer')) await removeTree(`${path}/${decodeRaw(name)}`);
  await rmdir(raw);
}

/** FNV-1a in eight hex digits: `node:crypto` would add to every start-up. */
function shortHash(text: string): string {
  let hash = 0x811c9dc5;
  for (const byte of Buffer.from(text)) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** A pid means something only on its own host and in its own container. */
function machineTag(): string {
  return (machine ??= shortHash(hostname() + (readProcLink('/proc/self/ns/pid') ?? '')));
}

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
  return statFields(pid)[0] !== 'Z';
}
